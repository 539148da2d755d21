// `countersign`: all of it inside a host's own Node app. docs/library.md is the guide.
import type { Config, UserFields } from '../base/config'
import { createApi } from './api'
import { getSession, getToken, signInUrl } from './guards'
import { handle } from './handler'
import { hostOf, startHost } from './running'
import { toEnvironment } from './settings'
import type { Countersign, Options, Session } from './types'

export type * from '../base/config'
export { ApiError } from './api-error'
export type * from './api-types'
export type * from './types'

/** Gives the hooks the types of your fields. */
export function defineConfig<const Fields extends UserFields = Record<never, never>>(
  config: Config<Fields>,
): Config<Fields> {
  return config
}

/**
 * Opens the database, and starts the outbox. With nothing set, it uses SQLite in `./data`, the local
 * inbox, and the path `/auth`. Called again for the same database, it replaces the earlier instance.
 */
export async function createCountersign<const Fields extends UserFields = UserFields>(
  options: Options<Fields> = {},
): Promise<Countersign<Fields>> {
  const { settings, config, ...others } = options
  for (const name of Object.keys(others))
    throw new TypeError(`createCountersign takes settings and config, and not "${name}".`)
  const given = { settings: toEnvironment(settings), config: config as Config }
  const host = await startHost(given)
  const auth: Countersign<Fields> = {
    get url() {
      return host.latest.app.site.url
    },
    handler: (request, response, next) => handle(host, request, response, next),
    fetch: async (...args) => (await import('./fetch')).answerFetch(host, ...args),
    getSession: (...args) =>
      host.use((running) => getSession(running, ...args) as Promise<Session<Fields> | null>),
    getToken: (...args) => host.use((running) => getToken(running, ...args)),
    signInUrl: (...args) => signInUrl(host.latest.app.site, ...args),
    api: createApi(
      (work) => host.use(({ app }) => work(app)),
      (key) => host.latest.countClient(key),
    ),
    // A hot reload may close the old object after it has made the new one.
    close: () => host.close((running) => running.given === given),
  }
  hostOf.set(auth, host)
  return auth
}
