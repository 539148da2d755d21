import { expect, onTestFinished, test } from 'vitest'
import { MINUTE, SECOND } from '~/base/time'
import { parseSettings } from '~/server/settings'
import { newAdmin } from '../support/admin'
import { newKey } from '../support/api'
import { startApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress } from '../support/driver'
import { freePort } from '../support/net'
import { cli } from '../support/process'
import { failure, never, playResend } from '../support/resend'
import { playSmtp, reply } from '../support/smtp'

async function start(play = playResend, settings = {}) {
  const [first, second] = [await play(), await playSmtp()]
  const mailbox = {
    settings: { ...first.settings, SMTP_FALLBACK_URL: second.url },
    get mails() {
      return [...first.mails, ...second.mails]
    },
  }
  const app = await startApp(settings, mailbox)
  onTestFinished(() => Promise.all([first.close(), second.close()]))
  const recorded = () =>
    expect.poll(() => app.read((tx) => tx.message.count({ where: { status: 'queued' } }))).toBe(0)
  const wentBy = ({ id }) => (first.mails.some((mail) => mail.id === id) ? 'first' : 'second')
  const route = async () => {
    const mail = await app.ask('/signup', newAddress())
    await recorded()
    return wentBy(mail)
  }
  return { first, second, app, recorded, wentBy, route }
}

test.each([
  ['Resend is down', playResend, 'before', () => failure(500, 'internal_server_error')],
  ['Resend refuses the key', playResend, 'before', () => failure(401, 'missing_api_key')],
  [
    'the quota at Resend is spent',
    playResend,
    'before',
    () => failure(429, 'daily_quota_exceeded'),
  ],
  ['the SMTP server is failing', playSmtp, 'onRecipient', () => reply(451, '4.3.0 Local error')],
  ['the SMTP server refuses the sender', playSmtp, 'onContent', () => reply(554, 'Not verified')],
  ['the SMTP server hangs after the content', playSmtp, 'onContent', never],
])('when %s, the fallback takes over, and then hands back', async (_, play, hook, answer) => {
  const { first, app, route } = await start(play)
  expect(await route()).toBe('first')
  let asked = 0
  first[hook] = () => (asked++, answer())
  expect([await route(), await route(), asked]).toEqual(['second', 'second', 1])

  first[hook] = undefined
  travel(16 * SECOND)
  expect([await route(), await route()]).toEqual(['first', 'first'])
  const said = app.log.map((line) => JSON.parse(line).msg).filter((msg) => /^A provider/.test(msg))
  expect(said).toEqual(['A provider has failed, so the other takes over', 'A provider works again'])
})

test.each([
  ['a rate limit', playResend, 'before', () => failure(429, 'rate_limit_exceeded')],
  ['greylisting', playSmtp, 'onRecipient', () => reply(450, '4.2.0 Greylisted')],
])('%s is no reason to change providers', async (_, play, hook, answer) => {
  const { first, route } = await start(play)
  first[hook] = () => ((first[hook] = undefined), answer())
  expect(await route()).toBe('first')
})

test('a long pause that Resend asks for is not waited out, and a refused address goes nowhere else', async () => {
  const { first, second, app, recorded, route } = await start()
  await app.client().fill('/signup', { email: 'refused@example.com' })
  await recorded()
  first.before = () => failure(429, 'rate_limit_exceeded', 'Slow down', { 'retry-after': 60 })
  expect(await route()).toBe('second')
  expect(second.offered).toHaveLength(1)
})

test('a batch that Resend has failed goes by the fallback, each mail once', async () => {
  const { first, second, app, recorded } = await start()
  first.before = ({ path }) =>
    path === '/emails'
      ? failure(429, 'rate_limit_exceeded', '', { 'retry-after': 2 })
      : failure(500, 'down')
  const emails = Array.from({ length: 8 }, () => newAddress()).sort()
  await Promise.all(emails.map((email) => app.client().post('/signup', { email })))
  await recorded()
  expect(first.requests.map(({ path }) => path)).toContain('/emails/batch')
  expect(second.mails.map(({ to }) => to).sort()).toEqual(emails)
})

test('a mail that Resend takes and then does not send goes by the fallback, and so does the next', async () => {
  const { first, app, recorded, wentBy, route } = await start()
  const { id, page } = await app.ask('/signup', 'ada@example.com')
  await recorded()
  await first.tell(app.url, 'email.failed', {
    email_id: id,
    failed: { reason: 'reached_daily_quota' },
  })
  const again = await app.mail('ada@example.com')
  expect([wentBy(again), await route()]).toEqual(['second', 'second'])
  expect((await page.submit({ code: again.code })).path).toBe('/onboarding')
})

test('when both are down the mail waits, each gets its own advice, and either can end the wait', async () => {
  const { first, second, app, wentBy } = await start()
  first.before = () => failure(401, 'missing_api_key')
  second.onContent = () => reply(554, 'Not verified')
  const page = await app.client().fill('/signup', { email: 'ada@example.com' })
  for (const setting of ['RESEND_API_KEY', 'SMTP_FALLBACK_URL'])
    await expect.poll(() => app.log.join()).toContain(setting)
  expect((await page.client.get(page.path)).text).toContain('Delayed')
  first.before = undefined
  expect(wentBy(await app.mail('ada@example.com'))).toBe('first')
})

test('sending again goes by the other provider each time, from a page, the API or an invitation', async () => {
  const { first, app, recorded, wentBy } = await start()
  const next = async (email, subject) => {
    await recorded()
    travel(MINUTE)
    return wentBy(await app.mail(email, subject))
  }
  const page = await app.client().fill('/signup', { email: 'ada@example.com' })
  const ways = [await next('ada@example.com')]
  await page.submit({ intent: 'resend' })
  ways.push(await next('ada@example.com'))
  await page.client.fill('/signup', { email: 'ada@example.com' })
  expect([...ways, await next('ada@example.com')]).toEqual(['first', 'second', 'first'])

  const api = await newKey(app, '--scope', 'verify,users')
  const { id, to } = (await api.start({ to: newAddress() })).body
  const started = await next(to)
  await api.call('POST', `/verifications/${id}/resend`)
  expect([started, await next(to)]).toEqual(['first', 'second'])
  for (const way of ['first', 'second']) {
    await api.call('POST', '/users/invitations', { email: 'bob@example.com' })
    expect(await next('bob@example.com', /invit/)).toBe(way)
  }
  expect(first.mails).toHaveLength(4)
})

test('a resend stays with the first provider if the fallback is down', async () => {
  const { second, app, recorded, wentBy } = await start()
  const { page } = await app.ask('/signup', 'ada@example.com')
  await Promise.all([recorded(), second.close()])
  travel(MINUTE)
  await page.submit({ intent: 'resend' })
  expect(wentBy(await app.mail('ada@example.com'))).toBe('first')
})

test('the console, the log, the metrics and the commands say who took a mail', async () => {
  const METRICS_PORT = String(await freePort())
  const { first, second, app, recorded } = await start(playResend, { METRICS_PORT })
  const admin = await newAdmin(app)
  await recorded()
  first.before = () => failure(500, 'internal_server_error')
  await app.ask('/signup', 'ada@example.com')
  await recorded()

  expect((await admin.client.get('/admin/outbox?show=all')).text).toMatch(
    /by the SMTP fallback[^]*by Resend/,
  )
  expect((await admin.client.get('/admin/lookup?q=ada@example.com')).text).toContain(
    'By the SMTP fallback',
  )
  expect((await admin.client.get('/admin')).text).toContain('because Resend had failed')
  expect(app.log.join()).toMatch(/Handed to Resend[^]*Handed to the SMTP fallback/)
  const metrics = await (await fetch(`http://127.0.0.1:${METRICS_PORT}/metrics`)).text()
  expect(metrics).toContain('messages_sent_total{channel="email",provider="the SMTP fallback"} 1')
  expect(metrics).toContain('provider_down{channel="email",provider="Resend"} 1')
  expect((await cli(['outbox', 'ada@example.com'], app.env)).stdout).toContain('the SMTP fallback')

  first.before = undefined
  const { stdout } = await cli(['doctor', '--send-to', 'me@example.com'], app.env)
  expect(stdout).toMatch(/Resend took \d+ and the SMTP fallback took 1/)
  expect(stdout).toMatch(/Handed to Resend[^]*Handed to the SMTP fallback/)
  await second.close()
  expect((await cli(['doctor'], app.env)).stdout).toMatch(/failed +fallback .*SMTP_FALLBACK_URL/)
})

test('a fallback alone stops the start', () => {
  expect(() => parseSettings({ SMTP_FALLBACK_URL: 'smtp://127.0.0.1' })).toThrow(
    /is the second provider/,
  )
})
