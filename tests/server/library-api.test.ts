// `auth.api`. The rules of each call are tested over HTTP, in api.test.ts and api-users.test.ts.
import { afterEach, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { openDatabase } from '~/db/open'
import { parseSettings } from '~/server/settings'
import { ApiError, createCountersign } from '../../build/app/library.js'
import { apiClient, newKey } from '../support/api'
import { resetClock, travel } from '../support/clock'
import { newAddress, otherThan, PASSWORD } from '../support/driver'
import { startHost } from '../support/host'
import { cli } from '../support/process'

afterEach(resetClock)

async function start(options) {
  const host = await startHost(options)
  const url = `${host.url}/auth`
  const run = async (...args) => (await cli([...args, '--json'], host.env)).json()
  const key = () => newKey({ url, env: host.env }, '--scope', 'verify,users')
  return { ...host, api: host.auth.api, url, run, key }
}

/** Returns the `ApiError` of a call that must be refused. */
async function refusalOf(call) {
  const error = await call.catch((thrown) => thrown)
  expect(error).toBeInstanceOf(ApiError)
  return error
}

test('an address is verified in two calls, and a wrong or used code throws', async () => {
  const events = []
  const config = { hooks: { onEvent: (event) => void events.push(event) } }
  const { api, mail, client } = await start({ config, settings: { APP_NAME: 'Shop' } })
  const to = newAddress()
  const request = { to: ` ${to.toUpperCase()}`, reference: 'order 7', idempotencyKey: 'once' }
  const { id, url } = await api.startVerification(request)
  expect((await api.startVerification(request)).id).toBe(id)
  const { code, text } = await mail(to)
  expect(text + (await client().get(url)).dom.querySelector('main').text).not.toMatch(/\bhost\b/)

  expect(await refusalOf(api.checkVerification(id, { code: otherThan(code) }))).toMatchObject({
    name: 'ApiError',
    code: 'code-wrong',
    status: 400,
    triesLeft: 4,
  })
  const tooSoon = await refusalOf(api.resendVerification(id))
  expect([tooSoon.code, tooSoon.retryAfter > 0 && tooSoon.retryAfter <= 30]).toEqual([
    'resend-too-soon',
    true,
  ])
  expect(await api.checkVerification(id, { code })).toMatchObject({ to, status: 'approved' })
  expect((await refusalOf(api.checkVerification(id, { code }))).code).toBe('already-approved')
  await expect
    .poll(() => events)
    .toMatchObject([{ type: 'verification.approved', data: { id, keyId: 'host' } }])
})

test('a refusal is in the language of the call, or else of its verification', async () => {
  const { api, key } = await start()
  const http = await key()
  const request = { to: newAddress(), language: 'de' }
  const [{ id }, { body }] = [await api.startVerification(request), await http.start(request)]
  const { detail } = await refusalOf(api.checkVerification(id, { code: '1' }))
  expect(detail).toBe((await http.check(body.id, '1')).body.detail)
  const english = await refusalOf(api.checkVerification(id, { code: '1', language: 'en' }))
  expect(english.detail).not.toBe(detail)
})

test('accounts are managed with the results of the HTTP API, and the audit log names the host', async () => {
  const fields = { plan: { type: 'text', label: 'Plan', setBy: 'operator' } }
  const { api, key, env } = await start({ config: { fields } })
  const http = await key()
  const email = newAddress()
  const made = await api.createUser({ email, fields: { plan: 'pro' } })
  const { id } = made
  expect(made).toStrictEqual((await http.call('GET', `/users/${id}`)).body)
  expect(made.fields).toEqual({ plan: 'pro' })
  await api.createUser({ email: newAddress() })

  expect(await api.listUsers({ email })).toStrictEqual({ users: [made], nextCursor: null })
  const { nextCursor: cursor } = await api.listUsers({ limit: 1, deleted: false })
  expect((await api.listUsers({ cursor })).users).toHaveLength(1)
  expect((await api.listUsers({ deleted: true })).users).toEqual([])
  expect((await api.updateUser(id, { name: 'Ada' })).name).toBe('Ada')
  expect((await api.setUserGroups(id, { groups: ['Staff'] })).groups).toEqual(['staff'])
  expect((await api.disableUser(id)).disabled).toBe(true)
  expect((await api.enableUser(id)).disabled).toBe(false)
  await api.signOutUser(id)
  await api.deleteUser(id)
  expect((await refusalOf(api.getUser(id))).status).toBe(404)

  const db = await openDatabase(parseSettings(env).database)
  const entries = await db
    .read((tx) => tx.auditEntry.findMany({ where: { targetId: id } }))
    .finally(() => db.close())
  expect(entries.map(({ action }) => action)).toContain('user.sign-out')
  for (const entry of entries)
    expect(entry).toMatchObject({ actorKind: 'app', actorName: 'auth.api', actorId: null })
})

test('the host’s invitation can be accepted, and gives its groups', async () => {
  const { api, mail, client } = await start({ settings: { SIGNUP: 'invite' } })
  const email = newAddress()
  await api.inviteUser({ email, groups: ['staff'] })
  await client().fill((await mail(email, /invited/)).link, { password: PASSWORD })
  expect((await api.listUsers({ email })).users).toMatchObject([{ groups: ['staff'] }])
})

test('wrong arguments from plain JavaScript are refused, with the field named', async () => {
  const { api } = await start()
  for (const [call, message] of [
    [() => api.getUser(), /^id: .*expected string, received undefined/],
    [() => api.deleteUser({ id: 'a' }), /^id: /],
    [() => api.getVerification('a\0'), /^id: /],
    [() => api.checkVerification('a', { code: 123456 }), /^code: .*received number/],
    [() => api.checkVerification('a', '123456'), /^input: .*expected object/],
    [() => api.startVerification(), /^to: /],
    [() => api.startVerification({ to: 'a@example.com', idempotencyKey: 7 }), /^idempotencyKey: /],
    [() => api.createUser({ email: 'a@example.com', nmae: 'Ada' }), /nmae/],
    [() => api.listUsers({ email: undefined }), /^email: /],
    [() => api.listUsers(null), /^input: /],
  ]) {
    const error = await refusalOf(call())
    expect([error.code, error.message]).toEqual(['invalid-request', expect.stringMatching(message)])
  }
})

test('the host and a key do not see each other’s verifications, and the host has no key to use', async () => {
  const { api, key, run, url, mail } = await start()
  const http = await key()
  const to = newAddress()
  const own = await api.startVerification({ to })
  const others = (await http.start({ to: newAddress() })).body
  expect((await http.check(own.id, (await mail(to)).code)).status).toBe(404)
  const { code } = await mail(others.to)
  expect((await refusalOf(api.checkVerification(others.id, { code }))).code).toBe('not-found')
  expect((await refusalOf(api.cancelVerification(others.id))).code).toBe('not-found')

  expect((await run('keys', 'list')).map(({ id }) => id)).toEqual([http.id])
  expect((await apiClient(url, 'host').call('GET', `/verifications/${own.id}`)).status).toBe(401)
})

test('the daily limits hold for simultaneous calls, and after a restart', async () => {
  const settings = { API_MAILS_PER_DAY: '3', API_TEXTS_PER_DAY: '1' }
  const { api, options } = await start({ settings })
  const send = (to = newAddress()) => api.startVerification({ to })
  const all = await Promise.allSettled([send(), send(), send(), send(), send()])
  expect(all.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['daily-limit', 'daily-limit'])
  await send('+447400123456')
  await createCountersign(options)
  expect((await refusalOf(send('+447400123457'))).code).toBe('daily-limit')
  expect((await refusalOf(api.inviteUser({ email: newAddress() }))).code).toBe('daily-limit')
  travel(DAY)
  expect((await send()).status).toBe('pending')
})

test('one clientIp is limited, and so is one recipient', async () => {
  const { api } = await start({ settings: { RATE_LIMIT_FORMS: '2' } })
  const from = (clientIp, to = newAddress()) => api.startVerification({ to, clientIp })
  await from('2001:db8::1')
  await from('2001:db8::2')
  expect(await refusalOf(from('2001:db8::3'))).toMatchObject({
    code: 'rate-limited',
    status: 429,
    retryAfter: expect.any(Number),
  })
  const to = newAddress()
  for (const last of [1, 2, 3]) await from(`::ffff:192.0.2.${last}`, to)
  expect((await refusalOf(from('192.0.2.4', to))).code).toBe('too-many-pending')
  travel(60 * MINUTE)
  expect((await from('2001:db8::3')).status).toBe('pending')
})

test('onEvent can call the API, also while the outbox drains', async () => {
  const seen = []
  const onEvent = async ({ data }) => seen.push((await api.getUser(data.id)).email)
  const { api, auth } = await start({ config: { hooks: { onEvent } } })
  const { email } = await api.createUser({ email: newAddress() })
  await auth.close()
  expect(seen).toEqual([email])
  await expect(api.listUsers()).rejects.toThrow('not running')
})
