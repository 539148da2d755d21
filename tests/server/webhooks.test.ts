import { expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { newKey } from '../support/api'
import { newInstallation, startApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { eventually } from '../support/net'
import { cli, serve, WITH_CLOCK } from '../support/process'
import { never, playResend } from '../support/resend'
import { receiver } from '../support/webhooks'

test('the life of an account arrives as signed events, and a refused step sends none', async () => {
  const hook = await receiver()
  const app = await startApp({ ...hook.settings, ALLOWED_EMAIL_DOMAINS: 'example.com,example.org' })
  const refused = await app.ask('/signup', newAddress('example.org'))
  await app.restart({ ALLOWED_EMAIL_DOMAINS: 'example.com' })
  expect((await app.client().post(refused.link, { password: PASSWORD })).status).toBe(400)

  const { email, client } = await app.signUp({ name: '李 "Ada"' })
  const [{ id }, moved] = [await client.user(), newAddress()]
  await client.post((await app.ask('/account/email', moved, client)).link)
  await client.fill('/account/delete', { email: moved })
  await app.client().post((await app.mail(email, /was changed/)).link, { password: NEW_PASSWORD })
  for (const command of ['disable', 'disable', 'enable', 'delete'])
    await cli(['users', command, id], app.env)

  const events = await hook.received(8)
  events.sort((a, b) => a.timestamp.localeCompare(b.timestamp))
  expect(events.map(({ type, data }) => [type, data])).toEqual([
    ['user.created', { id, email, name: '李 "Ada"' }],
    ['user.email_changed', { id, email: moved, previousEmail: email }],
    ['user.deleted', { id, email: moved, restorable: true }],
    ['user.email_changed', { id, email, previousEmail: moved }],
    ['user.taken_back', { id, email }],
    ['user.disabled', { id, email }],
    ['user.enabled', { id, email }],
    ['user.deleted', { id, email, restorable: false }],
  ])
  expect(hook.tries[0].url).toBe('/hooks/?token=private')
})

test('a verification that is approved or undeliverable is reported, but no account’s code', async () => {
  const [hook, resend] = [await receiver(), await playResend()]
  onTestFinished(resend.close)
  const app = await startApp(hook.settings, resend)
  const api = await newKey(app)
  const to = newAddress()
  const { id } = (await api.start({ to, reference: 'order 7', link: true })).body
  await app.client().fill((await app.mail(to)).link, { email: to })
  expect((await hook.received(1))[0]).toMatchObject({
    type: 'verification.approved',
    data: { id, keyId: api.id, to, channel: 'email', reference: 'order 7', approvedBy: 'link' },
  })

  const page = await app.client().fill('/signup', { email: 'refused@example.com' })
  await expect
    .poll(async () => (await page.client.get(page.path)).text)
    .toContain('could not deliver')
  const lost = (await api.start({ to: 'refused@example.com' })).body
  expect((await hook.received(2))[1]).toMatchObject({
    type: 'verification.undeliverable',
    data: { id: lost.id },
  })
  expect((await api.call('GET', `/verifications/${lost.id}`)).body.delivery).toBe('failed')
  expect((await app.client().get(lost.url)).text).toContain('Correct it where you started')
})

test('a receiver that hangs holds up no mail, and kill -9 loses no event', async () => {
  const hook = await receiver()
  hook.answer = never
  const { env, folder } = await newInstallation(hook.settings)
  const first = await serve(env)
  for (let i = 0; i < 7; i++) await first.signUp()
  await expect.poll(() => hook.tries.length).toBeGreaterThan(1)
  await first.stop('SIGKILL')

  hook.answer = (response) => response.end()
  const second = await serve(env, { command: WITH_CLOCK })
  onTestFinished(() => second.stop().then(folder.remove))
  // Past the leases of the first.
  await second.travel(10_000)
  await hook.received(7)
  expect(new Set(hook.tries.map(({ id }) => id)).size).toBe(7)
})

test('a redirect is not followed: the event waits, shows in the outbox, and is signed anew', async () => {
  const [hook, elsewhere] = [await receiver(), await receiver()]
  hook.answer = (response) =>
    response.writeHead(307, { location: elsewhere.settings.WEBHOOK_URL }).end()
  const app = await startApp(hook.settings)
  await app.signUp()
  const outbox = async (...args) => (await cli(['outbox', ...args], app.env)).stdout
  await expect
    .poll(outbox, { interval: 500 })
    .toMatch(/webhook +user\.created +queued.*Redirects are not followed/)
  expect((await outbox()) + app.log).not.toContain('private')

  travel(10 * MINUTE)
  hook.answer = (response) => response.end()
  await hook.received(1)
  const [first, last] = [hook.tries[0], hook.tries.at(-1)]
  expect([last.id, last.timestamp - first.timestamp >= 600, elsewhere.tries]).toEqual([
    first.id,
    true,
    [],
  ])
  await expect.poll(() => outbox('webhook'), { interval: 500 }).toMatch(/user\.created +sent/)
})

test.each([
  [{ WEBHOOK_URL: 'https://example.com/' }, 'set both'],
  [{ WEBHOOK_URL: 'https://example.com/', WEBHOOK_SECRET: 'hunter2' }, 'at least 24 random bytes'],
  [{ WEBHOOK_URL: 'https://a:b@example.com/' }, 'without a user name'],
])('%j stops the start', async (settings, words) => {
  await expect(startApp(settings)).rejects.toThrow(words)
})

test.each([
  [429, 'seconds', () => '120', 2],
  [503, 'a date', () => new Date(Date.now() + 10 * MINUTE).toUTCString(), 10],
  [429, 'a year', () => '31536000', 60],
  [429, 'nonsense', () => 'soon', 0],
])('after %i with Retry-After in %s, the event waits for that', async (status, _, value, wait) => {
  const hook = await receiver()
  hook.answer = (response) => response.writeHead(status, { 'retry-after': value() }).end()
  const app = await startApp(hook.settings)
  await app.signUp()
  const where = { channel: 'webhook', attempts: { gt: 0 } }
  const { dueAt, statusAt } = await eventually('a try', () =>
    app.read((tx) => tx.message.findFirst({ where })),
  )
  expect(Math.round((dueAt - statusAt) / MINUTE)).toBe(wait)

  hook.answer = (response) => response.end()
  await app.server.stop()
  travel(wait * MINUTE)
  await app.restart()
  await hook.received(1)
})

test('Retry-After holds back later events too, and no mail', async () => {
  const hook = await receiver()
  hook.answer = (response) => response.writeHead(429, { 'retry-after': '120' }).end()
  const app = await startApp(hook.settings)
  await app.signUp()
  await expect.poll(() => app.log.join()).toContain('answered 429')
  await app.signUp()
  // A server that stops sends whatever it may.
  await app.server.stop()
  expect(hook.tries).toHaveLength(1)
})
