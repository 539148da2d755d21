import { expect, onTestFinished, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { newAdmin, textOf } from '../support/admin'
import { newKey } from '../support/api'
import { startApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress, otherThan } from '../support/driver'
import { playResend } from '../support/resend'

async function start(settings = {}) {
  const resend = await playResend()
  onTestFinished(resend.close)
  const app = await startApp(settings, resend)
  const admin = await newAdmin(app)
  const sent = () =>
    expect.poll(() => app.read((tx) => tx.message.count({ where: { status: 'queued' } }))).toBe(0)
  async function lookUp(q) {
    await sent()
    const page = await admin.client.get(`/admin/lookup?${new URLSearchParams({ q })}`)
    const limits = page.dom.querySelectorAll('.row:has(time)').map((row) => ({
      text: row.structuredText,
      leftMs: new Date(row.querySelector('time').getAttribute('datetime')) - Date.now(),
    }))
    return { ...page, limits, events: textOf(page, '.admin-timeline .row-title').reverse() }
  }
  const tell = (type, { id }, data) =>
    sent().then(() => resend.tell(app.url, `email.${type}`, { email_id: id, ...data }))
  return { app, admin, lookUp, tell }
}

test('an address without an account has its story, and never its code or link', async () => {
  const { app, lookUp, tell } = await start()
  const mail = await app.ask('/signup', 'ada+shop@example.com')
  const message = `550 "${mail.subject}" has the blocked URL <${mail.link}>`
  await tell('bounced', mail, { bounce: { type: 'Permanent', message } })
  for (let i = 0; i < 2; i++) await mail.page.submit({ code: otherThan(mail.code) })

  const page = await lookUp(' Ada <ADA+shop@example.com> ')
  expect(page.events).toEqual([
    'Asked for a sign-up code',
    'The sign-up code was sent',
    'The sign-up code bounced: it could not be delivered',
    'A wrong code was typed (2 times)',
  ])
  for (const text of ['has no account', 'has the blocked URL', 'Check the spelling with them'])
    expect(page.text).toContain(text)
  const pages = [page, await page.client.get('/admin/outbox'), await page.client.get('/admin')]
  for (const { html } of pages) {
    expect(html).not.toMatch(new RegExp(`\\b${mail.code}\\b`))
    expect(html).not.toContain(mail.link.split('/').pop())
  }
})

test('the advice follows a code from sent to delivered, expired and used', async () => {
  const { app, lookUp, tell } = await start()
  const { email } = await app.signUp()
  const mail = await app.ask('/magic-link', email)
  expect((await lookUp(email)).text).toContain('has reported nothing since')
  await tell('delivered', mail)
  expect((await lookUp(email)).text).toContain('Their mail server took the message')
  travel(11 * MINUTE)
  const late = await lookUp(email)
  expect(late.text).toContain('They need to ask for another')
  expect(late.events.at(-1)).toBe('The sign-in code expired unused')
  const again = await app.ask('/magic-link', email)
  await again.page.submit({ code: again.code })
  expect((await lookUp(email)).text).toContain('so the message did arrive')
})

test('it says when the mail had no code, when nothing was asked, and which address may be meant', async () => {
  const { app, lookUp } = await start()
  await app.ask('/magic-link', 'grace@gmial.com')
  expect((await lookUp('grace@gmial.com')).text).toContain('because this address has no account')
  const meant = await lookUp('grace@gmail.com')
  expect(meant.text).toContain('No code was asked for')
  expect(textOf(meant, '.admin-links a')).toEqual(['grace@gmial.com'])
  expect(textOf(await lookUp('grace@example,com'), '[role="alert"]').join()).toContain('comma')
})

test("it names the operator's own rule that keeps someone out", async () => {
  const { app, admin, lookUp } = await start()
  const { email, client } = await app.signUp()
  await admin.client.post(`/admin/users/${(await client.user()).id}`, { intent: 'disable' })
  await app.restart({ SIGNUP: 'invite', ALLOWED_EMAIL_DOMAINS: 'example.com' })
  expect((await lookUp(email)).text).toContain('The account is disabled')
  expect((await lookUp(newAddress())).text).toContain('no open invitation')
  expect((await lookUp('ada@example.org')).text).toContain('ALLOWED_EMAIL_DOMAINS does not admit')
})

test('each limit in force is listed with its end, and goes when it has ended', async () => {
  const { app, lookUp } = await start()
  const { email } = await app.signUp()
  expect((await lookUp(email)).limits).toEqual([])
  for (const path of ['/magic-link', '/magic-link', '/magic-link', '/forgot-password']) {
    const { page, code } = await app.ask(path, email)
    for (let i = 0; i < 5; i++) await page.submit({ code: otherThan(code) })
  }
  const { limits } = await lookUp(email)
  const endOf = (words) => limits.find(({ text }) => text.includes(words))?.leftMs
  expect(endOf('No typed code is checked') / DAY).toBeCloseTo(1, 1)
  expect(endOf('Codes have nine digits') / DAY).toBeCloseTo(30, 1)
  expect(endOf('The sign-in code is locked')).toBeLessThan(10 * MINUTE)
  expect(endOf('No further sign-in code is sent')).toBeLessThan(10 * MINUTE)

  travel(DAY)
  expect((await lookUp(email)).limits.map(({ text }) => text.split(',')[0])).toEqual([
    'Codes have nine digits',
  ])
  while ((await app.logIn(email, 'not the password')).status !== 429);
  expect((await lookUp(email)).text).toContain('Passwords are not checked')
})

test('a code that an API key sent to a phone is found by its number', async () => {
  const { app, lookUp } = await start({ SMS_COUNTRIES: 'GB' })
  await app.restart({ RESEND_API_KEY: '', RESEND_WEBHOOK_SECRET: '' })
  const api = await newKey(app)
  const { id } = (await api.start({ to: '+447400123456' })).body
  const { code } = await app.mail('+447400123456')
  await lookUp('+447400123456')
  await api.check(id, code)
  expect((await lookUp('+44 7400-123456')).events).toEqual([
    'Asked for a code for an app that uses the API',
    'The code for an app that uses the API was sent',
    'The code for an app that uses the API was used: the address is proved',
  ])
})
