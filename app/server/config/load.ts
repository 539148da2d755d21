// Loads the team's configuration: the one given in code, or else CONFIG_FILE, or else what a clone's
// build bundled, or else the file in the working folder.
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import type { Config } from '~/base/config'
import { messageOf, OperatorError } from '~/base/errors'
import { packageRoot } from '~/base/package-root'
import { SECOND } from '~/base/time'
import { HOME } from '~/flows/rules/pages'
import type { Services } from '~/flows/services'
import { parseRedirect, type Site } from '~/input/redirect'

const BUNDLED = join(packageRoot, 'build/app/config.js')
const OWN_FILES = ['js', 'mjs', 'ts'].map((ending) => `countersign.config.${ending}`)
const LOAD_SECONDS = 10

async function failLater(signal: AbortSignal): Promise<never> {
  await sleep(LOAD_SECONDS * SECOND, undefined, { signal })
  throw new Error(
    `it has not finished in ${LOAD_SECONDS} seconds. Look for an await at its top level`,
  )
}

async function importDefault(file: string, name: string): Promise<unknown> {
  if (!existsSync(file)) throw new OperatorError(`${name}: there is no such file.`)
  const loaded = new AbortController()
  try {
    const loading = import(/* @vite-ignore */ pathToFileURL(file).href) as Promise<{
      default?: unknown
    }>
    return (await Promise.race([loading, failLater(loaded.signal)])).default
  } catch (error) {
    const isFormat = /Unexpected token 'export'|outside a module|file extension/.test(
      messageOf(error),
    )
    const advice = isFormat ? '. Write it in JavaScript, in a file that ends in .mjs.' : ''
    throw new OperatorError(`${name} could not be loaded: ${messageOf(error)}${advice}`)
  } finally {
    loaded.abort()
  }
}

async function checkConfig(config: unknown, name: string): Promise<Config> {
  if (typeof config !== 'object' || !config)
    throw new OperatorError(`${name} must export an object: export default { fields, hooks }.`)
  const { error } = (await import('./schema')).configSchema.safeParse(config)
  if (!error) return config
  const problems = error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.join('.')}: ${message}` : message,
  )
  throw new OperatorError([`${name} is not valid:`, ...problems].join('\n  '))
}

async function readConfig(file: string, name = file): Promise<Config> {
  return checkConfig(await importDefault(file, name), name)
}

export async function findConfig(file?: string, given?: Config): Promise<Config> {
  if (given) return checkConfig(given, 'config')
  if (file) return readConfig(file, `CONFIG_FILE (${file})`)
  if (existsSync(BUNDLED)) return readConfig(BUNDLED, 'countersign.config')
  // A clone's file is source for its next build, which the server does not run yet.
  if (resolve(packageRoot) === process.cwd()) return {}
  const [own, second] = OWN_FILES.filter((name) => existsSync(name))
  if (second)
    throw new OperatorError(`There are two configurations, ${own} and ${second}. Remove one.`)
  return own ? readConfig(own) : {}
}

export async function loadConfig(
  site: Site,
  file?: string,
  given?: Config,
): Promise<Services['config']> {
  const { fields = {}, hooks = {}, home: path } = await findConfig(file, given)
  const base = existsSync(BUNDLED) ? site.path : ''
  const home = path ? parseRedirect(base + path, site) : HOME
  if (!home || /^\/($|[?#])/.test(home))
    throw new OperatorError(
      `home: give another path than ${path}, which leads to the home itself, such as /dashboard.`,
    )
  return { fields, hooks, home, base }
}
