// `npm test -- [-t TITLE] [NAME…]` runs the files whose path contains a name, or else all of them.
// A first argument can name another suite. "statements" checks tests/on-postgresql.json.
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { ensureChromium } from './browser.js'
import { namedForPostgresql } from './on-postgresql.js'
import { ensureBuilt, root, runTool } from './steps.js'

const USAGE = 'Usage: npm test -- [-t TITLE] [NAME…], such as "npm test -- codes"'

/** Each suite's folders of tests/, and its projects in vitest.config.ts. */
const suites = {
  main: { folders: ['unit', 'sqlite', 'server', 'browser', 'own'], projects: ['sqlite', 'own'] },
  cluster: { folders: ['server', 'cluster'], projects: ['postgresql', 'two-servers', 'cluster'] },
  statements: { folders: ['server'], projects: ['statements'] },
  apps: { folders: ['apps'], projects: ['apps'] },
  package: { folders: ['package'], projects: ['package'] },
  browsers: { folders: ['other-browsers'], projects: ['other-browsers'] },
}

/** @type {(message: string) => never} */
function fail(message) {
  console.error(`${message}\n${USAGE}`)
  process.exit(1)
}

/** @returns {{ values: { title?: string }, positionals: string[] }} */
function readArguments() {
  try {
    return parseArgs({ allowPositionals: true, options: { title: { type: 'string', short: 't' } } })
  } catch (error) {
    fail(/** @type {Error} */ (error).message.replace(/\. .*/s, '.'))
  }
}

const { values, positionals } = readArguments()
const [first] = positionals
const named = /** @type {const} */ (['cluster', 'statements', 'apps', 'package', 'browsers'])
const suite = named.find((name) => name === first) ?? 'main'
const names = positionals.slice(suite === 'main' ? 0 : 1)
const { folders, projects } = suites[suite]

// A team's own tests are in tests/own/.
const all = folders
  .filter((folder) => existsSync(join(root, 'tests', folder)))
  .flatMap((folder) => readdirSync(join(root, 'tests', folder)).map((f) => `tests/${folder}/${f}`))
  .filter((file) => /\.(test|spec)\.ts$/.test(file))

/** @type {(name: string) => string[]} */
function filesMatching(name) {
  const files = all.filter((file) => file.includes(name.toLowerCase().replace(/^\.\//, '')))
  if (files.length === 0) fail(`No test file in tests/{${folders}} matches "${name}".`)
  return files
}

/** @returns {string[]} */
function chooseFiles() {
  const onPostgresql = () => namedForPostgresql().map((name) => `tests/server/${name}.test.ts`)
  if (names.length > 0)
    return [...names.flatMap(filesMatching), ...(suite === 'statements' ? onPostgresql() : [])]
  if (suite !== 'cluster') return all
  return [...all.filter((file) => file.startsWith('tests/cluster/')), ...onPostgresql()]
}

const chosen = chooseFiles()
// tests/support/statements.ts reads it.
if (suite === 'statements') process.env.COUNT_STATEMENTS = '1'

/**
 * Runs the tool on the chosen files that have this ending, if there are any.
 * @type {(ending: string, script: string, args: string[]) => Promise<void>}
 */
async function runFiles(ending, script, args) {
  const files = chosen.filter((file) => file.endsWith(ending))
  if (files.length === 0) return
  if (ending === '.spec.ts' || !['main', 'statements'].includes(suite)) await ensureChromium()
  runTool(script, [...args, ...files], { stdio: 'inherit' })
}

ensureBuilt()
await runFiles('.test.ts', 'vitest/vitest.mjs', [
  'run',
  ...projects.map((name) => `--project=${name}`),
  ...(values.title ? [`--testNamePattern=${values.title}`] : []),
])
await runFiles('.spec.ts', '@playwright/test/cli.js', [
  'test',
  ...(values.title ? [`--grep=${values.title}`, '--pass-with-no-tests'] : []),
])
