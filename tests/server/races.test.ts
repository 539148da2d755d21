import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'

const app = useApp()

function race(count, submit) {
  return Promise.all(Array.from({ length: count }, (_, index) => submit(index)))
}

function expectOneWinner(pages) {
  expect(pages.filter(({ status }) => status === 303)).toHaveLength(1)
  expect(pages.filter(({ status }) => status >= 500)).toEqual([])
}

const once = { follow: false }
const sessionsOf = (email) => app.read((tx) => tx.session.count({ where: { user: { email } } }))

test('of 50 simultaneous submissions of a right code, one succeeds', async () => {
  const { email } = await app.signUp()
  const { client, page, code } = await app.ask('/magic-link', email)
  expectOneWinner(await race(50, () => client.clone().post(page.path, { code }, once)))
  expect(await sessionsOf(email)).toBe(2)
})

test('of 50 simultaneous uses of a sign-in link and its code, one succeeds', async () => {
  const { email } = await app.signUp()
  const { client, page, code, link } = await app.ask('/magic-link', email)
  expectOneWinner(
    await race(50, (i) =>
      i % 10
        ? app.client().post(link, { email }, once)
        : client.clone().post(page.path, { code }, once),
    ),
  )
  expect(await sessionsOf(email)).toBe(2)
})

test('of 50 simultaneous uses of a reset link, one sets its password', async () => {
  const { email } = await app.signUp()
  const { link } = await app.ask('/forgot-password', email)
  const pages = await race(50, (i) => app.client().post(link, { password: NEW_PASSWORD + i }, once))
  expectOneWinner(pages)
  expect(
    (await app.logIn(email, NEW_PASSWORD + pages.findIndex(({ status }) => status === 303))).path,
  ).toBe('/account')
})

test('of 200 simultaneous wrong guesses, five are checked', async () => {
  const email = newAddress()
  const { client, page, code } = await app.ask('/signup', email)
  const pages = await race(200, () => client.post(page.path, { code: otherThan(code) }))
  expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([400]))
  expect(pages.filter(({ text }) => text.includes('not right')).length).toBeLessThanOrEqual(4)
  expect(await app.read((tx) => tx.charge.count({ where: { budget: `guess:${email}` } }))).toBe(5)
})

test('simultaneous guesses at several codes stop at the ten of the address', async () => {
  const { email } = await app.signUp()
  const asked = []
  for (const path of ['/magic-link', '/forgot-password'])
    for (let i = 0; i < 3; i++) asked.push(await app.ask(path, email))
  await race(60, (i) => asked[i % 6].page.submit({ code: otherThan(asked[i % 6].code) }))
  expect(await app.read((tx) => tx.charge.count({ where: { budget: `guess:${email}` } }))).toBe(10)
})

test('30 simultaneous requests for one address queue three messages', async () => {
  const email = newAddress()
  await race(30, () => app.client().post('/signup', { email }, once))
  expect(await app.read((tx) => tx.message.count({ where: { recipient: email } }))).toBe(3)
})

test('two signups racing for one address make one account', async () => {
  const email = newAddress()
  const first = await app.ask('/signup', email)
  const granted = await first.page.submit({ code: first.code })
  const linked = await app.client().get((await app.ask('/signup', email)).link)
  expectOneWinner(
    await Promise.all([granted, linked].map((form) => form.submit({ password: PASSWORD }, once))),
  )
  expect(await app.read((tx) => tx.user.count({ where: { email } }))).toBe(1)
})

test('an ended code cannot be spent by racing the resend that replaces it', async () => {
  const { email, client: owner } = await app.signUp()
  const { client, page, code } = await app.ask('/magic-link', email)
  await owner.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
  const { verifier } = app.server.app
  const browser = hashToken(client.cookies.get('countersign_browser'))
  const proof = await verifier.checkCode({ id: page.path.split('/').at(-1), browser, code })
  expect(proof.ok).toBe(true)

  travel(MINUTE)
  expect((await page.submit({ intent: 'resend' })).url.search).toBe('?done=resent')
  expect(await app.write((tx) => verifier.spend(tx, proof))).toEqual({ ok: false, reason: 'ended' })
})

test('a password sign-in that races a reset leaves no session behind', async () => {
  const { email } = await app.signUp()
  const form = await app.client().get((await app.ask('/forgot-password', email)).link)
  const others = [
    app.client(),
    app.client(),
    app.client(),
    app.client(),
    app.client(),
    app.client(),
  ]
  const reset = form.submit({ password: NEW_PASSWORD })
  await Promise.all([
    reset,
    ...others.map((client) => client.post('/login', { email, password: PASSWORD }, once)),
  ])
  expect(await sessionsOf(email)).toBe(1)
})

test.each(['authenticator', 'recovery'])(
  'one %s code lets in one of four browsers',
  async (kind) => {
    const { email, client } = await app.signUp()
    const { codeAt, recoveryCodes } = await turnOnAuthenticator(client)
    const waiting = await race(4, () => app.logIn(email))
    const code = kind === 'recovery' ? recoveryCodes[0] : codeAt(1)
    expectOneWinner(await Promise.all(waiting.map((page) => page.submit({ code }, once))))
  },
)

test.each([
  ['starts with it', 0],
  ['is already open', 20],
])('a write outlives the rollback of a transaction that %s', async (budget, delay) => {
  const row = (about) => ({
    data: { id: `${budget} ${about}`, budget, about, createdAt: new Date() },
  })
  const stored = () =>
    app.read((tx) => tx.charge.findMany({ where: { budget }, select: { about: true } }))
  const failing = app.write(async (tx) => {
    await tx.charge.create(row('lost'))
    await sleep(100)
    throw new Error('rolled back')
  })
  const refusal = expect(failing).rejects.toThrow('rolled back')
  if (delay) await sleep(delay)
  const [meanwhile] = await Promise.all([
    stored(),
    app.write((tx) => tx.charge.create(row('kept'))),
    refusal,
  ])
  expect(meanwhile).not.toContainEqual({ about: 'lost' })
  expect(await stored()).toEqual([{ about: 'kept' }])
})
