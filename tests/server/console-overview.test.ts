import { expect, onTestFinished, test } from 'vitest'
import { DAY, HOUR, SECOND } from '~/base/time'
import { newAdmin, tableOn, textOf } from '../support/admin'
import { newKey } from '../support/api'
import { startApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'
import { cli } from '../support/process'
import { playResend } from '../support/resend'

/** At noon on a Monday, with an administrator whose own sign-up was over a month ago. */
async function start() {
  const resend = await playResend()
  onTestFinished(resend.close)
  const app = await startApp({}, resend)
  const [{ client: admin }, passkey] = [await newAdmin(app), newPasskey(app.url)]
  await passkey.add(admin)
  const later = Date.now() + 40 * DAY
  freeze(later - (later % (7 * DAY)) + 4 * DAY + 12 * HOUR)
  onTestFinished(thaw)

  const sent = () =>
    expect.poll(() => app.read((tx) => tx.message.count({ where: { status: 'queued' } }))).toBe(0)
  async function overview(period) {
    await sent()
    travel(30 * SECOND)
    const { client } = await passkey.signIn(app.client())
    const page = await client.get(`/admin?period=${period}`)
    return {
      figures: textOf(page, '.admin-figures strong'),
      alerts: textOf(page, '.admin-alerts li'),
      domains: tableOn(page, 'By recipient domain').map((row) => row.slice(0, 6)),
    }
  }
  const tell = (type, { id }) =>
    sent().then(() => resend.tell(app.url, `email.${type}`, { email_id: id }))
  const prove = ({ client, link }) => client.post(link, { password: PASSWORD })
  return { app, overview, tell, prove }
}

test('the funnel counts each stage by domain, and outlives the rows without an address', async () => {
  const { app, overview, tell, prove } = await start()
  const mails = []
  for (const domain of [
    'a.example',
    'a.example',
    'a.example',
    'a.example',
    'xn--bcher-kva.example',
  ])
    mails.push(await app.ask('/signup', newAddress(domain)))
  await app.client().post('/signup', { email: 'refused@a.example' })
  // Providers repeat events, and a bounce can follow a delivery.
  for (const mail of [...mails, ...mails]) await tell('delivered', mail)
  await tell('bounced', mails[3])
  for (const [index, seconds] of [
    [0, 10],
    [1, 11],
    [4, 46],
  ]) {
    travel(seconds * SECOND)
    await prove(mails[index])
  }
  const counted = {
    figures: ['6', '5', '4', '3', '21 s'],
    domains: [
      ['a.example', '5', '80%', '60%', '40%', '10 s'],
      ['bücher.example', '1', '100%', '100%', '100%', '66 s'],
    ],
  }
  for (const period of ['day', 'week', 'month'])
    expect(await overview(period)).toMatchObject(counted)

  travel(20 * DAY)
  await app.restart()
  await expect.poll(() => app.read((tx) => tx.message.count())).toBe(0)
  expect(await overview('month')).toMatchObject(counted)
  expect((await overview('week')).figures).toEqual(['0', '0', '–', '0', '–'])
  const rows = await app.read((tx) => tx.funnelCount.findMany())
  expect(JSON.stringify(rows)).not.toMatch(/@|refused|u[0-9a-f]{8}/)
})

test("an API key's codes count, and notices and invitations do not", async () => {
  const { app, overview, prove } = await start()
  const api = await newKey(app, '--scope', 'verify,users')
  const { id, to } = (await api.start({ to: newAddress() })).body
  await api.check(id, (await app.mail(to)).code)
  const guest = newAddress()
  await api.call('POST', '/users/invitations', { email: guest })
  await prove({ client: app.client(), ...(await app.mail(guest, /invit/i)) })
  await app.restart()
  expect((await overview('day')).figures.slice(0, 4)).toEqual(['1', '1', '–', '1'])
})

test('a domain that stopped proving on Tuesday is named at the top', async () => {
  const { app, overview, prove } = await start()
  for (const working of [['gmail.com', 'outlook.com'], ['gmail.com'], ['gmail.com']]) {
    for (const domain of ['gmail.com', 'outlook.com']) {
      for (let i = 0; i < 6; i++) {
        const mail = await app.ask('/signup', newAddress(domain))
        if (working.includes(domain)) await prove(mail)
      }
    }
    travel(DAY)
  }
  const { alerts, domains } = await overview('week')
  expect(alerts.filter((text) => text.includes('proved'))).toEqual([
    expect.stringMatching(
      /^outlook.com: since Tuesday .*0 of 12 codes were proved. Before that it was 100%/,
    ),
  ])
  expect(domains.map(([name]) => name)).toEqual(['outlook.com', 'gmail.com'])
})

test('mails without a code do not count, and raise no alert', async () => {
  const { app, overview, prove } = await start()
  const { email } = await app.signUp()
  for (let i = 0; i < 7; i++) await prove(await app.ask('/signup', newAddress()))
  const stranger = newAddress('nobody.example')
  for (const path of ['/magic-link', '/forgot-password'])
    for (let i = 0; i < 3; i++) await app.ask(path, stranger)
  await app.ask('/signup', email)
  const { figures, alerts, domains } = await overview('day')
  expect(figures.slice(0, 4)).toEqual(['8', '8', '–', '8'])
  expect(alerts.filter((text) => text.includes('proved'))).toEqual([])
  expect(domains.map(([name]) => name)).toEqual(['example.com'])
})

test('requests at made-up domains cannot fill the database, and still count', async () => {
  const { app, overview } = await start()
  for (let i = 0; i < 260; i++)
    await app.client().post('/signup', { email: `a@d${i}.example` }, { follow: false })
  const { figures, domains } = await overview('day')
  expect([figures[0], domains.length]).toEqual(['260', 16])
  expect(domains.at(-1).slice(0, 2)).toEqual(['Other domains', '245'])
  expect(await app.read((tx) => tx.funnelCount.count({ where: { span: 'day' } }))).toBeLessThan(210)
})

test('the top of the overview has what doctor complains of, and nothing else', async () => {
  const app = await startApp()
  const { client } = await newAdmin(app)
  const alerts = async () => textOf(await client.get('/admin'), '.admin-alerts li')
  expect(await alerts()).toEqual([])

  await cli(['groups', 'add', 'admin', (await app.signUp()).email], app.env)
  const resend = await playResend()
  onTestFinished(resend.close)
  await app.restart({
    ...resend.settings,
    RESEND_API_KEY: 're_wrong',
    REQUIRE_SECOND_FACTOR: 'stafff',
  })
  const { checks } = (await cli(['doctor', '--json'], app.env)).json()
  const complaints = checks.filter(({ status }) => status !== 'ok')
  expect(complaints.map(({ check }) => check)).toEqual(['groups', 'groups', 'mail'])
  await expect.poll(alerts).toEqual(complaints.map(({ detail }) => expect.stringContaining(detail)))
  expect(resend.requests).toHaveLength(2)
})
