// Refreshing under trouble, and the habits of apps on a person's device.
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { SECOND } from '~/base/time'
import { useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { addClient, leadsTo, OFFLINE, settle, withPassword } from '../support/openid'

const app = useApp()
let strict, lenient
beforeAll(async () => {
  strict = await addClient(app)
  lenient = await addClient(app, ['--refresh-grace', '30'])
})
afterEach(() => {
  resetClock()
  vi.restoreAllMocks()
})

const signIn = async (who) => who.signIn((await app.signUp()).client, OFFLINE)

test('wherever the database fails during a refresh, the retry works', async () => {
  const { db } = app.server.app
  let tokens = await signIn(strict)
  let failures = 0
  for (let at = 1; ; at++) {
    let calls = 0
    // Only this request's queries, and not those of the workers.
    const failing = (real) => (work, options) =>
      /oidc-provider|openIdEndpoints|commitExchange|findAccount|Object.find/.test(
        new Error().stack,
      ) && ++calls === at
        ? Promise.reject(Object.assign(new Error('away'), { name: 'UnavailableError' }))
        : real.call(db, work, options)
    const [read, write] = [db.read, db.write]
    vi.spyOn(db, 'read').mockImplementation(failing(read))
    vi.spyOn(db, 'write').mockImplementation(failing(write))
    const answer = await strict.refresh(tokens.refresh_token)
    vi.restoreAllMocks()
    if (answer.status === 200) break
    expect([answer.status, answer.refresh_token]).toEqual([503, undefined])
    tokens = await strict.refresh(tokens.refresh_token)
    expect(await strict.works(tokens)).toBe(true)
    failures++
  }
  expect(failures).toBeGreaterThan(3)
})

test('a sign-in keeps few tokens however often it refreshes, and still catches the first', async () => {
  const first = await signIn(strict)
  let tokens = first
  for (let times = 0; times < 60; times++) tokens = await strict.refresh(tokens.refresh_token)
  const where = { grant: { userId: first.claims().sub } }
  expect(await app.read((tx) => tx.openIdToken.count({ where }))).toBeLessThanOrEqual(27)
  await lenient.refresh(first.refresh_token)
  await strict.refresh('x'.repeat(43))
  expect(await strict.works(tokens)).toBe(true)
  expect((await strict.refresh(first.refresh_token)).error).toBe('invalid_grant')
  expect(await strict.works(tokens)).toBe(false)
})

test("revoking an access token ends that sign-in's refresh token too", async () => {
  const tokens = await signIn(strict)
  await strict.post('revoke', { token: tokens.access_token })
  expect(await strict.works(tokens)).toBe(false)
})

describe('with a grace', () => {
  test('refreshing twice at once signs nobody out, and a later replay does', async () => {
    const first = await signIn(lenient)
    const answers = await Promise.all([1, 2, 3].map(() => lenient.refresh(first.refresh_token)))
    for (const answer of answers) expect(await lenient.works(answer)).toBe(true)
    travel(31 * SECOND)
    const next = await lenient.refresh(answers[1].refresh_token)
    expect(await lenient.works(next)).toBe(true)
    expect((await lenient.refresh(first.refresh_token)).error).toBe('invalid_grant')
    expect(await lenient.works(next)).toBe(false)
  })

  test('a thief who refreshed within it gets no chain of their own', async () => {
    const first = await signIn(lenient)
    const [owners, thiefs] = [
      await lenient.refresh(first.refresh_token),
      await lenient.refresh(first.refresh_token),
    ]
    const next = await lenient.refresh(owners.refresh_token)
    travel(31 * SECOND)
    expect((await lenient.refresh(thiefs.refresh_token)).error).toBe('invalid_grant')
    expect(await lenient.works(next)).toBe(false)
  })

  test('a code still works only once', async () => {
    const { url, grant } = await lenient.request()
    const fields = grant(leadsTo(await (await app.signUp()).client.get(url)))
    const statuses = [
      (await lenient.post('token', fields)).status,
      (await lenient.post('token', fields)).status,
    ]
    expect(statuses).toEqual([200, 400])
  })
})

describe.each([
  ['http://127.0.0.1/cb', ['--public']],
  ['com.example.app:/cb', ['--public']],
  ['app.immich:///oauth-callback', ['--redirect-uri', 'https://photos.example.com/auth/login']],
])('an app at %s', (uri, flags) => {
  let native
  beforeAll(async () => void (native = await addClient(app, flags, uri)))
  const continueOn = (page) => page.dom.querySelector('a.button').getAttribute('href')

  test('gets no code until the person has confirmed, or has signed in for it', async () => {
    const { client, email } = await app.signUp()
    expect(await native.silently(client)).toBe('consent_required')
    for (const prompt of [undefined, 'consent']) {
      const { url, grant } = await native.request({ prompt })
      const question = await client.get(url)
      expect([question.path, leadsTo(question)]).toEqual(['/login', undefined])
      const code = grant(leadsTo(await client.get(continueOn(question))))
      expect((await native.post('token', code)).status).toBe(200)
    }
    const answer = await settle(withPassword(app.client().get((await native.request()).url), email))
    expect(leadsTo(answer).searchParams.has('code')).toBe(true)
  })

  test('cannot skip that with a request that it has begun by itself', async () => {
    const prepared = (await app.client().get((await native.request()).url)).url.searchParams.get(
      'redirectTo',
    )
    const { client } = await app.signUp()
    const question = await client.get(prepared)
    expect([question.path, leadsTo(question)]).toEqual(['/login', undefined])
    expect(leadsTo(await client.get(continueOn(question))).searchParams.has('code')).toBe(true)
  })

  test('must use PKCE', async () => {
    const without = { code_challenge: undefined, code_challenge_method: undefined }
    expect(await native.silently((await app.signUp()).client, without)).toBe('invalid_request')
  })
})

test('a public client may send its id with an empty secret, and a confidential one may not', async () => {
  const { client } = await app.signUp()
  const statuses = []
  for (const who of [await addClient(app, ['--public']), strict]) {
    const { url, grant } = await who.request()
    const body = new URLSearchParams(grant(leadsTo(await client.get(url))))
    const headers = { authorization: `Basic ${btoa(`${who.id}:`)}` }
    statuses.push((await fetch(`${app.url}/oidc/token`, { method: 'POST', body, headers })).status)
  }
  expect(statuses).toEqual([200, 401])
})
