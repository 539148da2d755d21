// Loads the team's configuration module: CONFIG_FILE, or else the one that a clone's build bundled.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { messageOf, OperatorError } from '~/base/errors'
import { packageRoot } from '~/base/package-root'
import { SECOND } from '~/base/time'
import { HOME } from '~/flows/rules/pages'
import type { Services } from '~/flows/services'

const BUNDLED = join(packageRoot, 'build/app/config.js')
const DEFAULTS: Services['config'] = { fields: {}, hooks: {}, home: HOME }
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

export async function loadConfig(file?: string): Promise<Services['config']> {
  if (!file && !existsSync(BUNDLED)) return DEFAULTS
  const name = file ? `CONFIG_FILE (${file})` : 'countersign.config'
  const exported = await importDefault(file ?? BUNDLED, name)
  if (typeof exported !== 'object' || !exported)
    throw new OperatorError(`${name} must export an object: export default { fields, hooks }.`)
  const { error } = (await import('./schema')).configSchema.safeParse(exported)
  if (error) {
    const problems = error.issues.map(({ path, message }) =>
      path.length > 0 ? `${path.join('.')}: ${message}` : message,
    )
    throw new OperatorError([`${name} is not valid:`, ...problems].join('\n  '))
  }
  const { fields = {}, hooks = {}, home = HOME } = exported as Partial<Services['config']>
  return { fields, hooks, home }
}
