// `countersign/testing`: signs users in and reads their mail, in a host's own tests.
import { randomBytes } from 'node:crypto'
import { openAsCommand } from '~/server/as-command'
import { readEnvironment } from '~/server/settings/env-file'
import type { Wired } from '~/server/wire'
import { hostOf } from '../running'
import { toEnvironment } from '../settings'
import type { Countersign, Options } from '../types'
import { TestBrowser } from './browser'
import { Mailbox } from './mailbox'
import { signIn } from './sign-in'
import type { TestHelpers } from './types'

export type * from './types'

interface Connection {
  wired(): Wired
  send(request: Request): Promise<Response>
  close(): Promise<void>
}

async function connect(to: object): Promise<Connection> {
  const host = hostOf.get(to)
  if (host) {
    // Each request comes from another loopback address, so that no rate limit stops a long suite.
    const send = (request: Request) =>
      (to as Countersign).fetch(request, { ip: `127.${randomBytes(3).join('.')}` })
    return { wired: () => host.latest, send, close: () => Promise.resolve() }
  }
  const settings = toEnvironment((to as Options).settings)
  const opened = await openAsCommand({ ...readEnvironment(), ...settings })
  return { wired: () => opened, send: (request) => fetch(request), close: () => opened.close() }
}

/**
 * Pass `auth` if it runs in the test's process, as in Vitest. Without it, the helpers find a running
 * app as the commands do, as in Playwright.
 */
export async function testHelpers(
  app: Pick<Countersign, 'fetch'> | Pick<Options, 'settings'> = {},
): Promise<TestHelpers> {
  const { wired, send, close } = await connect(app)
  const mailbox = new Mailbox(wired)
  await mailbox.skipEarlier().catch(async (error: unknown) => {
    await close()
    throw error
  })
  return {
    async signIn(options) {
      const browser = new TestBrowser(wired().app.site.origin, send)
      const user = await signIn(wired().app, mailbox, browser, options)
      return { user, headers: { cookie: browser.cookieHeader }, cookies: browser.cookies }
    },
    mail: mailbox.withSubject,
    close,
  }
}
