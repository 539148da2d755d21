// What one operation is, for each side. Every answer is checked.
import { call, expectAnswer, type Answer, type Sink } from './http'
import { createKey, PASSWORD, seededToken, type Server } from './servers'

export const works = ['code-sign-in', 'session-check', 'password-sign-in'] as const

export type Operation = () => Promise<unknown>
export type Operations = Record<(typeof works)[number], Operation>

export interface SignedIn {
  cookie: string
  email: string
}

const SESSIONS_CHECKED = 200

/** Returns the function that gives each of the items in turn, again and again. */
export function inTurn<Item>(items: Item[]): () => Item {
  let turn = 0
  return () => items[++turn % items.length] as Item
}

/** Steps by a prime, so that accounts are spread over the table and none is in use twice at once. */
export function accountPicker({ accounts }: Pick<Server, 'accounts'>): () => number {
  let turn = 0
  return () => (++turn * 7919) % accounts
}

export function addressOf(index: number): string {
  return `user${index}@example.com`
}

/** Both limiters key on this header, as they would behind a proxy. */
export function headersFor({ port }: Server, ip = '192.0.2.1'): Record<string, string> {
  return { host: `localhost:${port}`, origin: `http://localhost:${port}`, 'x-forwarded-for': ip }
}

export function postForm(
  server: Server,
  path: string,
  fields: Record<string, string>,
  cookie = '',
  ip?: string,
): Promise<Answer> {
  const headers = {
    ...headersFor(server, ip),
    cookie,
    'content-type': 'application/x-www-form-urlencoded',
  }
  return call(server.port, path, headers, new URLSearchParams(fields).toString())
}

export function seededSessions(pick: () => number): SignedIn[] {
  return Array.from({ length: SESSIONS_CHECKED }, pick).map((index) => ({
    cookie: `countersign_session=${seededToken(index)}`,
    email: addressOf(index),
  }))
}

export async function checkSession(
  server: Server,
  session: SignedIn,
  path = '/api/session',
): Promise<SignedIn> {
  const headers = { ...headersFor(server), cookie: session.cookie }
  expectAnswer(await call(server.port, path, headers), 200, `"${session.email}"`)
  return session
}

/** Posts the address to /magic-link, and the code to the page that this leads to. */
async function signInByForms(
  server: Server,
  sink: Sink,
  email: string,
  { loadsPages, ip }: { loadsPages?: boolean; ip?: string },
): Promise<SignedIn> {
  const get = (path: string, cookie: string) =>
    call(server.port, path, { ...headersFor(server, ip), cookie })
  const mail = sink.next(email)
  if (loadsPages) expectAnswer(await get('/magic-link', ''), 200)
  const { headers, cookie } = expectAnswer(
    await postForm(server, '/magic-link', { email }, '', ip),
    303,
  )
  const codePage = headers.location ?? ''
  if (loadsPages) expectAnswer(await get(codePage, cookie), 200, email)
  const entered = await postForm(server, codePage, { code: await mail }, cookie, ip)
  return { cookie: expectAnswer(entered, 303).cookie, email }
}

export function ours(
  server: Server,
  sink: Sink,
  pick = accountPicker(server),
): Operations & { withPages: Operation; from(ip: string): Promise<unknown> } {
  const nextSession = inTurn(seededSessions(pick))
  const codeSignIn = async (how: { loadsPages?: boolean; ip?: string }) =>
    checkSession(server, await signInByForms(server, sink, addressOf(pick()), how))
  return {
    'code-sign-in': () => codeSignIn({}),
    withPages: () => codeSignIn({ loadsPages: true }),
    from: (ip) => codeSignIn({ ip }),
    'session-check': () => checkSession(server, nextSession()),
    async 'password-sign-in'() {
      const email = addressOf(pick())
      const answer = await postForm(server, '/login', { email, password: PASSWORD })
      return checkSession(server, { cookie: expectAnswer(answer, 303).cookie, email })
    },
  }
}

/** Starts a verification of a new address, and checks its code. */
export function throughApi(server: Server, sink: Sink): Operation {
  const authorization = `Bearer ${createKey(server)}`
  const headers = { ...headersFor(server), authorization, 'content-type': 'application/json' }
  const post = (path: string, body: object) =>
    call(server.port, `/api/v1/verifications${path}`, headers, JSON.stringify(body))
  return async () => {
    const to = `${crypto.randomUUID()}@example.com`
    const mail = sink.next(to)
    const { id } = JSON.parse(expectAnswer(await post('', { to }), 201).body) as { id: string }
    return expectAnswer(await post(`/${id}/check`, { code: await mail }), 200, '"approved"')
  }
}

const THEIR_SESSION = '/api/auth/get-session'

export async function theirs(
  server: Server,
  sink: Sink,
): Promise<Operations & { sessions: SignedIn[] }> {
  const pick = accountPicker(server)
  const headers = { ...headersFor(server), 'content-type': 'application/json' }
  const post = async (path: string, body: object) =>
    expectAnswer(await call(server.port, `/api/auth${path}`, headers, JSON.stringify(body)), 200)
  const check = (session: SignedIn) => checkSession(server, session, THEIR_SESSION)

  async function codeSignIn(): Promise<SignedIn> {
    const email = addressOf(pick())
    const mail = sink.next(email)
    await post('/email-otp/send-verification-otp', { email, type: 'sign-in' })
    const { cookie } = await post('/sign-in/email-otp', { email, otp: await mail })
    return check({ cookie, email })
  }

  const sessions: SignedIn[] = []
  while (sessions.length < SESSIONS_CHECKED) sessions.push(await codeSignIn())
  const nextSession = inTurn(sessions)
  return {
    sessions,
    'code-sign-in': codeSignIn,
    'session-check': () => check(nextSession()),
    async 'password-sign-in'() {
      const email = addressOf(pick())
      const { cookie } = await post('/sign-in/email', { email, password: PASSWORD })
      return check({ cookie, email })
    },
  }
}

/** The same requests as ours with pages, to Better Auth behind the pages in better-auth/pages. */
export function theirsWithPages(server: Server, sink: Sink): Operation {
  const pick = accountPicker(server)
  return async () => {
    const session = await signInByForms(server, sink, addressOf(pick()), { loadsPages: true })
    return checkSession(server, session, THEIR_SESSION)
  }
}
