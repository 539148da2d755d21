// What one operation is, for each side. Every answer is checked.
import { call, expectAnswer, type Answer, type Sink } from './http'
import { PASSWORD, seededToken, type Server } from './servers'

export const works = ['code-sign-in', 'session-check', 'password-sign-in'] as const

export type Operation = () => Promise<unknown>
export type Operations = Record<(typeof works)[number], Operation>

const SESSIONS_CHECKED = 200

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

export function ours(
  server: Server,
  sink: Sink,
  pick = accountPicker(server),
): Operations & { withPages: Operation; from(ip: string): Promise<unknown> } {
  const get = (path: string, cookie: string, ip?: string) =>
    call(server.port, path, { ...headersFor(server, ip), cookie })
  const check = async (cookie: string, email: string) =>
    expectAnswer(await get('/api/session', cookie), 200, `"${email}"`)
  const sessions = Array.from({ length: SESSIONS_CHECKED }, pick)
  let turn = 0

  async function codeSignIn(pages: boolean, ip?: string): Promise<unknown> {
    const email = addressOf(pick())
    const mail = sink.next(email)
    if (pages) expectAnswer(await get('/magic-link', ''), 200)
    const { headers, cookie } = expectAnswer(
      await postForm(server, '/magic-link', { email }, '', ip),
      303,
    )
    const codePage = headers.location ?? ''
    if (pages) expectAnswer(await get(codePage, cookie), 200, email)
    return check(
      expectAnswer(await postForm(server, codePage, { code: await mail }, cookie, ip), 303).cookie,
      email,
    )
  }

  return {
    'code-sign-in': () => codeSignIn(false),
    withPages: () => codeSignIn(true),
    from: (ip) => codeSignIn(false, ip),
    'session-check': () => {
      const index = sessions[++turn % SESSIONS_CHECKED] ?? 0
      return check(`countersign_session=${seededToken(index)}`, addressOf(index))
    },
    async 'password-sign-in'() {
      const email = addressOf(pick())
      return check(
        expectAnswer(await postForm(server, '/login', { email, password: PASSWORD }), 303).cookie,
        email,
      )
    },
  }
}

/** Starts a verification of a new address, and checks its code. */
export function throughApi(server: Server, sink: Sink): Operation {
  const authorization = `Bearer ${server.createKey()}`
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

export async function theirs(server: Server, sink: Sink): Promise<Operations> {
  const pick = accountPicker(server)
  const headers = headersFor(server)
  const post = async (path: string, body: object) =>
    expectAnswer(
      await call(
        server.port,
        `/api/auth${path}`,
        { ...headers, 'content-type': 'application/json' },
        JSON.stringify(body),
      ),
      200,
    )

  async function check(cookie: string, email: string): Promise<[string, string]> {
    expectAnswer(
      await call(server.port, '/api/auth/get-session', { ...headers, cookie }),
      200,
      `"${email}"`,
    )
    return [cookie, email]
  }

  async function codeSignIn(): Promise<[string, string]> {
    const email = addressOf(pick())
    const mail = sink.next(email)
    await post('/email-otp/send-verification-otp', { email, type: 'sign-in' })
    return check((await post('/sign-in/email-otp', { email, otp: await mail })).cookie, email)
  }

  const sessions: [string, string][] = []
  while (sessions.length < SESSIONS_CHECKED) sessions.push(await codeSignIn())
  let turn = 0
  return {
    'code-sign-in': codeSignIn,
    'session-check': () => check(...(sessions[++turn % SESSIONS_CHECKED] ?? ['', ''])),
    async 'password-sign-in'() {
      const email = addressOf(pick())
      return check((await post('/sign-in/email', { email, password: PASSWORD })).cookie, email)
    },
  }
}
