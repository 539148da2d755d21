import { expect, test } from 'vitest'
import { refuse } from '~/base/outcome'
import { useApp } from '../support/app'
import { NEW_PASSWORD, newAddress } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { cli } from '../support/process'
import { storedState } from '../support/tables'

const app = useApp()
const DISABLED = { status: 403, text: expect.stringContaining('This account is disabled') }

test('a refusal rolls back its own writes and effects, but not what is counted, nor its neighbours', async () => {
  const { db } = app.server.app
  const note = (about) => async (tx) =>
    void (await tx.charge.create({
      data: { id: about, budget: 'rollback', about, createdAt: new Date() },
    }))
  const effects = []
  const step = (name, outcome) =>
    db.write(async (tx) => {
      await note(`${name}: written`)(tx)
      await db.evenIfRefused(tx, note(`${name}: counted`))
      db.afterCommit(tx, () => effects.push(name))
      return outcome
    })

  const outcomes = [{ ok: true }, refuse('disabled'), { ok: true }]
  expect(await Promise.all(outcomes.map((outcome, i) => step('abc'[i], outcome)))).toEqual(outcomes)
  const stored = await app.read((tx) => tx.charge.findMany({ where: { budget: 'rollback' } }))
  expect(stored.map(({ about }) => about).sort()).toEqual([
    'a: counted',
    'a: written',
    'b: counted',
    'c: counted',
    'c: written',
  ])
  expect(effects.sort()).toEqual(['a', 'c'])
})

test('a disabled person reads why, however often they try, and nothing is spent', async () => {
  const { email, client } = await app.signUp()
  const { id } = await client.user()
  await cli(['users', 'disable', email], app.env)
  const signIn = await app.ask('/magic-link', email)
  const reset = await app.ask('/forgot-password', email)
  const before = await storedState(app, id)

  for (let i = 0; i < 11; i++) {
    expect(await signIn.page.submit({ code: signIn.code })).toMatchObject(DISABLED)
    expect(await app.logIn(email)).toMatchObject(DISABLED)
  }
  expect(await app.client().fill(signIn.link, { email })).toMatchObject(DISABLED)
  expect(await app.client().fill(reset.link, { password: NEW_PASSWORD })).toMatchObject(DISABLED)
  expect(await storedState(app, id)).toEqual(before)

  const form = await reset.page.submit({ code: reset.code })
  expect(await form.submit({ password: NEW_PASSWORD })).toMatchObject(DISABLED)
  await cli(['users', 'enable', email], app.env)
  expect((await signIn.page.submit({ code: signIn.code })).path).toBe('/account')
})

test('a sign-in that was half done when the account was disabled spends no factor, and never finishes', async () => {
  const { email, client } = await app.signUp()
  const { id } = await client.user()
  const { codeAt, recoveryCodes } = await turnOnAuthenticator(client)
  const halfway = await app.logIn(email)
  await cli(['users', 'disable', email], app.env)
  const before = await storedState(app, id)
  for (const code of [recoveryCodes[0], ...Array(6).fill(codeAt(1))])
    expect(await halfway.submit({ code })).toMatchObject(DISABLED)
  expect(await storedState(app, id)).toEqual(before)

  await cli(['users', 'enable', email], app.env)
  expect((await halfway.submit({ code: codeAt(1) })).status).toBe(410)
})

test('an undo on a disabled account changes nothing, and works once it is enabled', async () => {
  const { email, client } = await app.signUp()
  const { id } = await client.user()
  await client.post((await app.ask('/account/email', newAddress(), client)).link)
  await turnOnAuthenticator(client)
  const { link } = await app.mail(email, /address was changed/)
  await cli(['users', 'disable', id], app.env)

  const before = await storedState(app, id)
  expect(await app.client().post(link, { password: NEW_PASSWORD })).toMatchObject(DISABLED)
  expect(await storedState(app, id)).toEqual(before)
  await cli(['users', 'enable', id], app.env)
  const page = await app.client().fill(link, { password: NEW_PASSWORD })
  expect(await page.client.user()).toMatchObject({ id, email })
})
