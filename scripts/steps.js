// What the npm scripts share. These run before anything is installed, so they are plain JavaScript.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

/**
 * Runs a command, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {void}
 */
export function run(command, args, options = {}) {
  // Output goes to stderr, so that stdout holds only what the script itself reports.
  const shell = process.platform === 'win32' && command === 'npm'
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: ['inherit', 2, 2],
    shell,
    ...options,
  })
  if (error) console.error(`Could not run ${command}: ${error.message}`)
  if (status !== 0) process.exit(status ?? 1)
}

/**
 * Runs a script of an installed package.
 * @param {string} script Its path under node_modules.
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {void}
 */
export function runTool(script, args, options) {
  run(process.execPath, [join(root, 'node_modules', script), ...args], options)
}

/**
 * Bundles a TypeScript program and runs it.
 * @param {string} source
 * @param {string} outfile
 * @param {string[]} [args]
 * @returns {Promise<void>}
 */
export async function runTypeScript(source, outfile, args = []) {
  const { build } = await import('esbuild')
  await build({
    absWorkingDir: root,
    entryPoints: [source],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  })
  run(process.execPath, [outfile, ...args], { stdio: 'inherit' })
}

/**
 * Installs when the lockfile names a package that is missing or has another version.
 * @param {string} [folder]
 * @returns {void}
 */
export function ensureInstalled(folder = root) {
  /** @type {(file: string) => Record<string, { version?: string, optional?: boolean }>} */
  const packagesIn = (file) =>
    existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {}
  // npm writes its own list last, so an install that was interrupted has none.
  const installed = packagesIn(join(folder, 'node_modules/.package-lock.json'))
  const wanted = Object.entries(packagesIn(join(folder, 'package-lock.json')))
  if (
    wanted.every(
      ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
    )
  )
    return
  console.error(
    'Installing dependencies. SQLite may have to be compiled, which takes a minute or two.',
  )
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { cwd: folder })
}

export const CONFIG_FILES = ['ts', 'js', 'mjs'].map((ending) => `countersign.config.${ending}`)

const STAMP = join(root, 'build/sources.sha256')
const SOURCES = [
  'app',
  'public',
  'prisma/schema.prisma',
  'prisma/models',
  ...CONFIG_FILES,
  'scripts/build.js',
  'scripts/bundle.js',
  'scripts/declarations.js',
  'package-lock.json',
  'remix.config.js',
  'vite.config.ts',
  'tsconfig.json',
]

/** @type {(path: string) => string[]} */
function filesUnder(path) {
  if (path.endsWith('/generated') || !existsSync(join(root, path))) return []
  if (!statSync(join(root, path)).isDirectory()) return [path]
  return readdirSync(join(root, path))
    .sort()
    .flatMap((entry) => filesUnder(`${path}/${entry}`))
}

/** @returns {string} */
function sourcesHash() {
  const hash = createHash('sha256')
  for (const file of SOURCES.flatMap(filesUnder))
    hash.update(file).update(readFileSync(join(root, file)))
  return hash.digest('hex')
}

/** @returns {boolean} */
export function buildIsFresh() {
  const generated = existsSync(join(root, 'app/db/generated'))
  return generated && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sourcesHash()
}

/** @returns {void} */
export function stampBuild() {
  writeFileSync(STAMP, sourcesHash())
}

/** @returns {void} */
export function ensureBuilt() {
  ensureInstalled()
  if (!buildIsFresh()) run(process.execPath, ['scripts/build.js'])
}
