// Each state is set up, and then nothing is done but what the console or the code page says.
import { describe, expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { newAdmin } from '../support/admin'
import { startApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { newAddress, otherThan, PASSWORD, readMail } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { cli } from '../support/process'
import { failure, playResend } from '../support/resend'

async function start(settings) {
  // A command has the real time.
  resetClock()
  const resend = await playResend()
  onTestFinished(resend.close)
  const app = await startApp(settings, resend)
  const admin = await newAdmin(app)
  const { email, client: signedIn } = await app.signUp()
  const client = app.client()
  const lost = new Set(resend.mails.map(({ id }) => id))
  const count = (where) =>
    app.read((tx) => tx.message.count({ where: { status: 'queued', ...where } }))
  const run = {
    app,
    resend,
    email,
    client,
    signedIn,
    drained: () => expect.poll(count).toBe(0),
    inbox: (to = email) =>
      resend.mails.filter((mail) => mail.to === to && !lost.has(mail.id)).map(readMail),
    async ask(path = '/magic-link') {
      run.page = await client.fill(path, { email })
      await expect.poll(() => count(resend.before && { attempts: 0 })).toBe(0)
    },
    async guess(times) {
      while (times--) await run.page.submit({ code: otherThan(run.inbox().at(-1)?.code) })
    },
    async bounce(bounce, { id } = resend.mails.at(-1)) {
      if (bounce.subType !== 'General' || bounce.type === 'Permanent') lost.add(id)
      await resend.tell(app.url, 'email.bounced', {
        email_id: id,
        bounce: { type: 'Transient', ...bounce },
      })
    },
    async advice(to = email) {
      const { text } = await admin.client.get(`/admin/lookup?q=${to}`)
      return text.slice(text.indexOf('What to do next'), text.indexOf('Limits in force'))
    },
  }
  return run
}

const FULL = { subType: 'MailboxFull', message: 'Try later' }
const FILTERED = { subType: 'ContentRejected', message: 'Blocked by policy' }
const thrice = async (step) => [await step(), await step(), await step()]

/** For each: how to get there, what the console must say, and what the code page must say. */
const states = {
  sent: [(run) => run.ask(), /Its code still works/, /Sent/],
  expired: [
    (run) => run.ask().then(() => travel(11 * MINUTE)),
    /need to ask for another/,
    /Send yourself a new one/,
  ],
  'five wrong codes': [
    (run) => run.ask().then(() => run.guess(5)),
    /^(?![^]*spam)[^]*is locked[^]*open the link/,
    /Ask for a new one\. The link in the email still works/,
  ],
  'five wrong codes after two resends': [
    (run) => thrice(run.ask).then(() => run.guess(5)),
    /is locked[^]*open the link/,
    /wrong tries\. The link in the email still works\.\s+We can send you another in 10 minutes/,
  ],
  'twenty wrong codes': [
    async (run) => {
      for (const path of ['/forgot-password', '/magic-link', '/forgot-password', '/magic-link']) {
        await run.ask(path)
        await run.guess(5)
      }
    },
    /no typed code is checked[^]*open the link/,
    /not checked for the next 24 hours\. The link/,
  ],
  'a full mailbox': [
    (run) => run.ask().then(() => run.bounce(FULL)),
    /make room[^]*need to ask for another/,
    /make room/,
  ],
  'a filter': [
    (run) => run.ask().then(() => run.bounce(FILTERED)),
    /^(?![^]*room)[^]*Blocked by policy \(ContentRejected\)/,
    /allow our emails/,
  ],
  'a filter, and five wrong codes': [
    async (run) => [await run.ask(), await run.bounce(FILTERED), await run.guess(5)],
    /need to ask for another/,
    /^(?![^]*still works)[^]*Ask for a new one/,
  ],
  'an answer of no known kind': [
    (run) => run.ask().then(() => run.bounce({ subType: 'General', message: 'Out of office' })),
    /^(?![^]*reported nothing)[^]*Out of office/,
    /Sent/,
  ],
  'three bounces': [
    (run) => thrice(() => run.ask().then(() => run.bounce(FULL))),
    /Have them ask again in 10 minutes/,
    /^(?![^]*first that arrives)[^]*We can send you another in 10 minutes/,
  ],
  'an outage': [
    (run) => ((run.resend.before = () => failure(500, 'down')), thrice(run.ask)),
    /has not left us yet[^]*It will work in 10 minutes/,
    /Delayed/,
  ],
}

const minutesIn = (words, pattern) => Number(pattern.exec(words)?.[1] ?? 0) * MINUTE

/** Does the one thing that the words say, and returns the page at which that ends. */
async function follow(run, words, { link, ask, wait }) {
  const { client, email, inbox } = run
  run.resend.before = undefined
  await run.drained()
  if (link.test(words)) return run.app.client().fill(inbox().at(-1).link, { email })
  if (ask.test(words)) {
    travel(minutesIn(words, wait))
    const before = inbox().length
    await run.ask()
    expect(inbox()).toHaveLength(before + 1)
  }
  return client.post(run.page.path, { code: inbox().at(-1).code })
}

describe.each(Object.entries(states))('%s', (_, [setUp, inConsole, onPage]) => {
  test("following the console's advice gets the person in", async () => {
    const run = await start()
    await setUp(run)
    const words = await run.advice()
    expect(words).toMatch(inConsole)
    const cues = {
      link: /open the link/,
      ask: /ask for another|Have them ask again/,
      wait: /ask again in (\d+) min/,
    }
    expect((await follow(run, words, cues)).path).toBe('/account')
  })

  test('and so does following the code page', async () => {
    const run = await start()
    await setUp(run)
    const { text } = await run.client.get(run.page.path)
    expect(text).toMatch(onPage)
    const cues = {
      link: /email still works/,
      ask: /a new one|send it again/,
      wait: /another in (\d+) min/,
    }
    expect((await follow(run, text, cues)).path).toBe('/account')
  })
})

test('after three bounces, the form does not say that a mail works', async () => {
  const run = await start()
  await states['three bounces'][0](run)
  const { text } = await run.app.client().fill('/magic-link', { email: run.email })
  expect(text).toMatch(/turned our last emails away[^]*in 10 minutes/)
})

test("after a recovery, the advice is about the recovery's mail", async () => {
  const run = await start()
  await cli(['users', 'recover', run.email], run.app.env)
  await run.drained()
  expect(await run.advice()).toContain('Have them open the link')
  await run.bounce({ type: 'Permanent', message: 'No such user' })
  expect(await run.advice()).toMatch(/^(?![^]*did arrive)[^]*could not be delivered/)
})

test('a revoked invitation is named, and inviting again gets the person in', async () => {
  const { app, advice, drained, inbox } = await start()
  const email = newAddress()
  await cli(['users', 'invite', email], app.env)
  await drained()
  await cli(['invitations', 'revoke', email], app.env)
  expect(await advice(email)).toMatch(/^(?![^]*spam)[^]*was revoked[^]*Invite the address again/)
  await cli(['users', 'invite', email], app.env)
  await drained()
  expect((await app.client().fill(inbox(email).at(-1).link, { password: PASSWORD })).path).toBe(
    '/account',
  )
})

test('while bots are at work, it says why nothing came and how to let a newcomer in', async () => {
  const { app, advice } = await start({ UNPROVED_MAILS_PER_HOUR: '1' })
  for (const email of [newAddress(), 'ada@example.com'])
    await app.client().fill('/magic-link', { email })
  expect(await advice('ada@example.com')).toMatch(/invite the address[^]*not sent, because bots/)
})

test('a wait at the authenticator is part of the advice, and a recovery code gets past it', async () => {
  const run = await start()
  const { recoveryCodes } = await turnOnAuthenticator(run.signedIn)
  await run.ask()
  const page = await run.page.submit({ code: run.inbox().at(-1).code })
  for (let i = 0; i < 5; i++) await page.submit({ code: '000000' })
  expect(await run.advice()).toMatch(
    /not checked after a mailed code, until .* A recovery code works/,
  )
  expect((await page.submit({ code: recoveryCodes[0] })).path).toBe('/account')
})
