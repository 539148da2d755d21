// A take-back after few and after very many changes by a thief, while another account keeps changing.
import { setTimeout as sleep } from 'node:timers/promises'
import { TOTP } from 'otpauth'
import { call, expectAnswer, type Sink } from './http'
import { using, type Lines, type Setup } from './measure'
import { inSchema } from './postgresql'
import { figure } from './report'
import { timed } from './rounds'
import { ACCOUNTS, installOurs, PASSWORD, type Server } from './servers'
import { addressOf, checkSession, headersFor, postForm } from './work'

const CHANGES = [10, 10_000]
/** A change needs a sign-in from the last ten minutes. */
const CHANGES_PER_SESSION = 500
const PAGE = '/account/two-factor'

/** Signs in with the password and sets up an authenticator. Returns the function that makes one more change. */
async function startChanging(server: Server, email: string): Promise<() => Promise<void>> {
  const logIn = async () =>
    expectAnswer(await postForm(server, '/login', { email, password: PASSWORD }), 303)
  let { cookie } = await logIn()
  const setup = await call(server.port, PAGE, { ...headersFor(server), cookie })
  const code = new TOTP({ secret: /secret=(\w+)/.exec(setup.body)?.[1] }).generate()
  let shown = expectAnswer(await postForm(server, PAGE, { code }, cookie), 200, 'recovery-codes')
  cookie = `${shown.cookie}; ${cookie}`

  let changes = 0
  return async () => {
    if (++changes % CHANGES_PER_SESSION === 0) {
      const asked = await logIn()
      const code = /<code>([\w-]+)</.exec(shown.body)?.[1] ?? ''
      const passed = await postForm(server, asked.headers.location ?? '', { code }, asked.cookie)
      cookie = expectAnswer(passed, 303).cookie
    }
    const renewed = await postForm(server, PAGE, { intent: 'renew' }, cookie)
    shown = expectAnswer(renewed, 200, 'recovery-codes')
  }
}

/** Returns how long the owner's post took, in ms. */
async function timeTakeBack(server: Server, sink: Sink, changes: number): Promise<number> {
  const email = addressOf(changes - 1)
  const mailed = sink.linkIn(email, /authenticator app was set up/)
  const steal = await startChanging(server, email)
  const link = await mailed
  for (let change = 1; change < changes; change++) await steal()

  let cookie = ''
  const ms = await timed(async () => {
    const answer = await postForm(server, link, { password: 'granite saddle orchid 82' })
    cookie = expectAnswer(answer, 303).cookie
  })
  await checkSession(server, { cookie, email })
  return ms
}

async function measure(server: Server, sink: Sink): Promise<string> {
  const changeOther = await startChanging(server, addressOf(0))
  const done = new AbortController()
  const meanwhile = (async () => {
    while (!done.signal.aborted) await Promise.all([changeOther(), sleep(1000)])
  })()
  // The first one warms the server up.
  await timeTakeBack(server, sink, 2)
  const times = []
  for (const changes of CHANGES) times.push(await timeTakeBack(server, sink, changes))
  done.abort()
  await meanwhile
  return times.map(figure).join(' / ')
}

export async function takeBack({ sink, postgresql }: Setup): Promise<Lines> {
  const on = async (postgresql?: string) => {
    const start = await installOurs(sink, ACCOUNTS, { postgresql })
    return using(start(), (server) => measure(server, sink))
  }
  const name = `take-back after ${CHANGES.join(' / ')} changes, ms`
  return {
    [`${name}, SQLite`]: await on(),
    ...(postgresql && { [`${name}, PostgreSQL`]: await inSchema(postgresql, on) }),
  }
}
