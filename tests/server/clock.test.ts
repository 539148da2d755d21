// The system's clock is set back while the server runs.
import { setTimeout as sleep } from 'node:timers/promises'
import { afterEach, expect, onTestFinished, test } from 'vitest'
import { HOUR, MINUTE, SECOND } from '~/base/time'
import { startApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { NEW_PASSWORD, newAddress } from '../support/driver'
import { gate, playSmtp, reply } from '../support/smtp'
import { receiver } from '../support/webhooks'

afterEach(resetClock)

test('a rate limit lasts no longer than its window, and goes on limiting', async () => {
  const app = await startApp({ RATE_LIMIT_FORMS: '1', RATE_LIMIT_WINDOW_SECONDS: '60' })
  const post = () => app.client().post('/login')
  expect([(await post()).status, (await post()).status]).toEqual([400, 429])
  travel(-3 * HOUR)
  await post()
  const limited = await post()
  expect(limited.status).toBe(429)
  expect(Number(limited.headers.get('retry-after'))).toBeLessThanOrEqual(60)
  travel(MINUTE)
  expect((await post()).status).toBe(400)
})

test('wrong passwords still count, and the wait is no longer than it would have been', async () => {
  const app = await startApp()
  const { email } = await app.signUp()
  for (let i = 0; i < 10; i++) await app.logIn(email, NEW_PASSWORD)
  travel(-3 * HOUR)
  expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
  const wait = Number((await app.logIn(email)).headers.get('retry-after'))
  expect([wait > 15, wait <= 30]).toEqual([true, true])
  travel(30 * SECOND)
  expect((await app.logIn(email)).path).toBe('/account')
})

test('a code can be sent again', async () => {
  const app = await startApp()
  const email = newAddress()
  const { page } = await app.ask('/signup', email)
  travel(-3 * HOUR)
  expect((await page.submit({ intent: 'resend' })).status).toBe(200)
  await app.mail(email)
  expect((await page.submit({ intent: 'resend' })).status).toBe(429)
})

async function withSmtp() {
  const smtp = await playSmtp()
  onTestFinished(smtp.close)
  const app = await startApp({}, smtp)
  const message = () => app.read((tx) => tx.message.findFirst())
  return { smtp, app, message }
}

test.each([
  ['an hour', HOUR],
  ['two minutes', 2 * MINUTE],
])('a mail that is being retried goes, after a step of %s', async (_, step) => {
  const { smtp, app, message } = await withSmtp()
  smtp.onRecipient = () => reply(451, '4.3.0 Later')
  await app.client().fill('/signup', { email: 'ada@example.com' })
  await expect.poll(message).toMatchObject({ error: expect.any(String), lease: null })
  travel(-step)
  smtp.onRecipient = undefined
  await app.mail('ada@example.com')
})

test('a mail that is under way is not sent twice, and goes if its server has died', async () => {
  const { smtp, app, message } = await withSmtp()
  const held = gate()
  smtp.onRecipient = held.wait
  await app.client().fill('/signup', { email: 'ada@example.com' })
  await expect.poll(() => smtp.offered).toHaveLength(1)
  const leased = await message()
  travel(-HOUR)
  await expect.poll(async () => (await message()).dueAt - Date.now()).toBeLessThan(MINUTE)
  await sleep(SECOND)
  expect((await message()).lease).toBe(leased.lease)
  held.open()
  await expect.poll(message).toMatchObject({ status: 'sent', attempts: 1 })

  await app.write((tx) => tx.message.updateMany({ data: leased }))
  travel(-MINUTE)
  await expect.poll(async () => (await message()).dueAt - Date.now()).toBeLessThan(MINUTE)
  travel(10 * SECOND)
  await expect.poll(() => smtp.mails).toHaveLength(2)
})

test('a paused queue of webhooks goes, also if the clock was set while the server was stopped', async () => {
  const hook = await receiver()
  hook.answer = (response) => response.writeHead(503).end()
  const app = await startApp(hook.settings)
  const event = { channel: 'webhook', template: 'test', subject: '', text: '{}', html: '' }
  await app.write(async (tx) => {
    for (let i = 0; i < 250; i++) await app.server.app.outbox.queue(tx, 'webhook', event)
  })
  await expect.poll(() => app.log.join()).toContain('their queue pauses')
  travel(-HOUR)
  const before = hook.tries.length
  await expect.poll(() => hook.tries.length).toBeGreaterThan(before + 2)
  await app.server.stop()
  travel(-HOUR)
  hook.answer = (response) => response.end()
  await app.restart()
  await hook.received(250)
})
