import { describe, expect, onTestFinished, test } from 'vitest'
import { MINUTE, SECOND } from '~/base/time'
import { wire } from '~/server/wire'
import { newKey } from '../support/api'
import { newInstallation, startApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress } from '../support/driver'
import { failure, playResend } from '../support/resend'
import { gate, playSmtp, reply } from '../support/smtp'
import { pino } from 'pino'
import { parseSettings } from '~/server/settings'

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

describe('the order of sending', () => {
  /** An outbox with no worker. A message's recipient is its lane and its place there. */
  async function outbox() {
    const { env, folder } = await newInstallation()
    const { app, parcels } = await wire(parseSettings(env), pino({ level: 'silent' }))
    onTestFinished(() => app.db.close().then(folder.remove))
    const mail = { channel: 'email', template: 'test', subject: '', text: '', html: '' }
    const places = {}
    const add = (lane, count) =>
      app.db.write(async (tx) => {
        for (let i = 0; i < count; i++) {
          places[lane] = (places[lane] ?? 0) + 1
          travel(1)
          await app.outbox.queue(tx, `${lane} ${places[lane]}`, mail, undefined, { lane })
        }
      })
    async function send(claims, { size = 1, result = { kind: 'sent' } } = {}) {
      const sent = []
      while (claims-- > 0) {
        const { parcel } = await parcels.claim('email', size)
        await parcels.record(parcel, () => result)
        sent.push(...parcel.messages.map(({ recipient }) => recipient))
      }
      return sent
    }
    return { add, send }
  }
  const countOf = (sent, lane) => sent.filter((name) => name.startsWith(lane)).length

  test('each key, signups and accounts take turns, however much each has waiting', async () => {
    const { add, send } = await outbox()
    await add('key a', 60)
    await add('signups', 40)
    await add('key b', 5)
    await send(3)
    await add('accounts', 4)
    const rounds = [await send(4), await send(4), await send(4), await send(4)]
    for (const round of rounds)
      expect(['key a', 'key b', 'signups', 'accounts'].map((lane) => countOf(round, lane))).toEqual(
        [1, 1, 1, 1],
      )
    expect(rounds.flat().filter((name) => name.startsWith('key a'))).toEqual(
      [2, 3, 4, 5].map((n) => `key a ${n}`),
    )
  })

  test('fresh codes go ahead of retries, notices and invitations, and those still move', async () => {
    const { add, send } = await outbox()
    await add('signups', 30)
    await send(30, {
      result: { kind: 'retry', error: 'Later', notBefore: new Date(Date.now() + MINUTE) },
    })
    await add('notices', 30)
    await add('invitations', 30)
    travel(2 * MINUTE)
    await send(5)
    await add('key a', 3)
    await add('accounts', 50)
    expect(countOf(await send(9), 'key a')).toBe(3)
    const sent = await send(40)
    expect(countOf(sent, 'accounts')).toBeGreaterThanOrEqual(29)
    for (const lane of ['signups', 'notices', 'invitations'])
      expect(countOf(sent, lane)).toBeGreaterThanOrEqual(2)
  })

  test('a newcomer behind a burst of signups is next or second, and the oldest go on leaving', async () => {
    const { add, send } = await outbox()
    await add('signups', 50)
    travel(5 * SECOND)
    await add('signups', 1)
    expect(await send(4)).toEqual([1, 51, 2, 50].map((n) => `signups ${n}`))
  })

  test('a batch is shared equally, and what one lane leaves goes to the others', async () => {
    const { add, send } = await outbox()
    await add('key a', 30)
    await add('signups', 30)
    await add('accounts', 2)
    const batch = await send(1, { size: 20 })
    expect(['key a', 'signups', 'accounts'].map((lane) => countOf(batch, lane))).toEqual([9, 9, 2])
  })

  test('messages that must each go alone hold up no fresh batch', async () => {
    const { add, send } = await outbox()
    await add('signups', 20)
    await send(1, { size: 20, result: { kind: 'retry-singly' } })
    expect(await send(2, { size: 20 })).toHaveLength(2)
    await add('accounts', 1)
    await add('signups', 1)
    expect(await send(1, { size: 20 })).toEqual(['accounts 1', 'signups 21'])
  })
})

async function start(settings) {
  const smtp = await playSmtp()
  const app = await startApp(settings, smtp)
  const held = gate()
  onTestFinished(() => (held.open(), smtp.close()))
  const { email: owner } = await app.signUp()
  const post = (path, email) => app.client().post(path, { email }, { follow: false })
  const flood = (path, count) =>
    Promise.all(times(count, () => post(path, newAddress('bots.example'))))
  const holdBots = (stage) =>
    (smtp[stage] = (to) => (to.endsWith('@bots.example') ? held.wait() : undefined))
  const logged = (words) => app.log.filter((line) => line.includes(words)).length
  return { smtp, app, held, owner, post, flood, holdBots, logged }
}

test('each way of asking has its lane', async () => {
  const { app, owner, post } = await start()
  const api = await newKey(app, '--scope', 'verify,users')
  await api.start({ to: 'api@example.com' })
  await api.call('POST', '/users/invitations', { email: 'invited@example.com' })
  await post('/forgot-password', owner)
  await post('/magic-link', 'nobody@example.com')
  await post('/signup', owner)
  const messages = await app.read((tx) => tx.message.findMany())
  expect(Object.fromEntries(messages.map(({ template, lane }) => [template, lane]))).toEqual({
    signup: 'signups',
    'account-exists': 'signups',
    api: expect.stringMatching(/^key ./),
    invitation: 'invitations',
    reset: 'accounts',
    'no-account': 'accounts',
  })
})

test.each([
  ['after the content', 'onContent', '/signup'],
  ['at RCPT TO', 'onRecipient', '/magic-link'],
])(
  "sends that hang %s hold up neither an owner's code nor a newcomer's",
  async (_, stage, path) => {
    const { smtp, app, owner, flood, holdBots, logged } = await start()
    holdBots(stage)
    await flood(path, 45)
    await expect.poll(() => smtp.offered.length).toBeGreaterThan(20)
    await app.ask('/magic-link', owner)
    await app.signUp()
    await expect.poll(() => logged('A send hangs')).toBeGreaterThan(0)
    expect(smtp.mails.filter(({ to }) => to.endsWith('@bots.example'))).toEqual([])
  },
)

describe('during a backlog', () => {
  /** What strangers see of four requests for one address. The last is over the limit. */
  async function watch(app, path, email) {
    const pages = []
    for (let i = 0; i < 4; i++) pages.push(await app.client().fill(path, { email }))
    const status = () =>
      Promise.all(
        pages
          .slice(0, 3)
          .map(
            async (page) =>
              JSON.parse((await page.client.get(`${page.path}/status`)).html).progress,
          ),
      )
    return { status, refusal: pages[3].dom.querySelector('[role="alert"]').text.trim() }
  }

  test.each(['/magic-link', '/forgot-password'])(
    '%s shows the same for an owner, whose mail has left, and for an address whose mail waits',
    async (path) => {
      const { smtp, app, owner, flood, holdBots } = await start()
      holdBots('onRecipient')
      await flood(path, 40)
      const [known, unknown] = [
        await watch(app, path, owner),
        await watch(app, path, 'nobody@example.com'),
      ]
      await app.mail(owner)
      expect(smtp.mails.map(({ to }) => to)).not.toContain('nobody@example.com')
      expect(await known.status()).toEqual(await unknown.status())
      expect(known.refusal).toBe(unknown.refusal)
    },
  )

  test("a bounce of the owner's mail does not show, nor give a send back", async () => {
    const { smtp, app, owner, flood, held } = await start()
    smtp.onRecipient = (to) => (to === owner ? reply(550, '5.1.1 No such user') : held.wait())
    await flood('/magic-link', 12)
    const known = await watch(app, '/magic-link', owner)
    await expect
      .poll(() => app.read((tx) => tx.message.count({ where: { status: 'failed' } })))
      .toBe(3)
    expect(await known.status()).toEqual(['sent', 'sent', 'sent'])
    expect((await app.client().fill('/magic-link', { email: owner })).status).toBe(429)
  })

  test('an outage shows for every address', async () => {
    const { smtp, app, owner, flood } = await start()
    smtp.onRecipient = () => reply(451, '4.3.0 Try later')
    await flood('/magic-link', 12)
    for (const email of [owner, newAddress()])
      await expect
        .poll((await watch(app, '/magic-link', email)).status)
        .toEqual(times(3, () => 'delayed'))
  })

  test("a stranger's page does not tell that its mail was dropped because the owner signed in", async () => {
    const resend = await playResend()
    onTestFinished(resend.close)
    const app = await startApp({}, resend)
    const { email } = await app.signUp()
    const owners = await app.ask('/magic-link', email)
    resend.before = () => failure(429, 'rate_limit_exceeded')
    const strangers = await app.client().fill('/magic-link', { email })
    await owners.page.submit({ code: owners.code })
    await expect
      .poll(() => app.read((tx) => tx.message.count({ where: { status: 'cancelled' } })))
      .toBe(1)
    expect((await strangers.client.get(strangers.path)).html).toContain('data-progress="sent"')
  })
})
