import { expect, test } from 'vitest'
import { HOUR, MINUTE } from '~/base/time'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import {
  authenticatorFrom,
  newPasskey,
  recoveryCodesOn,
  turnOnAuthenticator,
  turnOnPasskeysOnly,
} from '../support/factors'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const app = useApp()
const { linkIn } = recoveryDriver(app)

const ALONE = 'Each recovery code signs in once, all by itself.'
const FOR_APP = 'Each recovery code replaces the authenticator app once.'
const NONE = 'The account has no recovery codes now.'

const signsInAlone = async (email, code) =>
  (await app.client().fill('/recovery-code', { email, code })).status === 200
const passesApp = async (email, code) =>
  (await (await app.logIn(email)).submit({ code })).path === '/account'
const noticeText = async (email, subject) => (await app.mail(email, subject)).text
const codesLeft = (email) =>
  app.read((tx) => tx.recoveryCode.count({ where: { user: { email }, removedAt: null } }))

async function withPasskey() {
  const account = await app.signUp()
  await newPasskey(app.url).add(account.client)
  return account
}

test('the codes of a passkeys-only account outlast an authenticator, and all say so', async () => {
  const { email, client } = await withPasskey()
  const codes = await turnOnPasskeysOnly(client)
  expect(await noticeText(email, /turned on/)).toContain(ALONE)

  expect((await turnOnAuthenticator(client)).recoveryCodes).toEqual([])
  expect(await noticeText(email, /app was set up/)).toContain(ALONE)
  expect(await signsInAlone(email, codes[0])).toBe(true)
  const { text } = await client.get('/account/two-factor')
  expect(text).toContain(ALONE)
  expect(text).toContain('You keep your recovery codes.')

  await client.post('/account/two-factor', { intent: 'off' })
  expect(await noticeText(email, /app was turned off/)).toContain(ALONE)
  expect(await signsInAlone(email, codes[1])).toBe(true)

  await turnOnAuthenticator(client)
  await cli(['users', 'reset-two-factor', email], app.env)
  expect(await noticeText(email, /app was turned off/)).toContain(ALONE)
  expect(await signsInAlone(email, codes[2])).toBe(true)
})

test("an authenticator's codes outlast passkeys only, and go with the last thing that needs them", async () => {
  const { email, client } = await withPasskey()
  const { recoveryCodes: codes } = await turnOnAuthenticator(client)
  expect(await noticeText(email, /app was set up/)).toContain(FOR_APP)

  const page = await client.get('/passkeys-only')
  expect(page.text).toContain('You keep the recovery codes that you saved.')
  await page.submit({ intent: 'on' })
  expect(await signsInAlone(email, codes[0])).toBe(true)

  await client.post('/passkeys-only', { intent: 'off' })
  expect(await noticeText(email, /sign-in was turned off/)).toContain(FOR_APP)
  expect(await signsInAlone(email, codes[1])).toBe(false)
  expect(await passesApp(email, codes[1])).toBe(true)

  expect((await client.get('/account/two-factor')).text).toContain('codes will stop working')
  await client.post('/account/two-factor', { intent: 'off' })
  expect(await noticeText(email, /app was turned off/)).toContain(NONE)
  expect(await codesLeft(email)).toBe(0)
})

test('moving to another app keeps the codes, and leads to a page that a reload leaves true', async () => {
  const { email, client } = await app.signUp()
  const { recoveryCodes } = await turnOnAuthenticator(client)
  const setup = await client.get('/account/two-factor?replace&redirectTo=/account/name')
  const done = await setup.submit({ code: authenticatorFrom(setup)() })
  expect(done.path).toBe('/account')
  expect(done.text).toContain('Your recovery codes stay the same.')
  expect(done.dom.querySelector('a.button[href="/account/name"]')).not.toBeNull()
  expect(await passesApp(email, recoveryCodes[0])).toBe(true)
})

test('codes that were saved before a confirmation are the ones that count after it', async () => {
  const { email, client } = await withPasskey()
  const offered = await client.post('/passkeys-only', { intent: 'codes' })
  travel(20 * MINUTE)
  const asked = await offered.submit({ intent: 'on' })
  expect(asked.path).toBe('/account/confirm')
  const back = await asked.submit({ password: PASSWORD })
  expect(back.text).not.toContain('Show my new recovery codes')
  expect((await back.submit({ intent: 'on' })).path).toBe('/account')
  expect(await signsInAlone(email, recoveryCodesOn(offered)[0])).toBe(true)
})

test('a stale tab neither replaces the codes nor turns it on without any', async () => {
  const { email, client } = await withPasskey()
  const offered = await client.post('/passkeys-only', { intent: 'codes' })
  const { recoveryCodes } = await turnOnAuthenticator(client)
  const keeping = await client.get('/passkeys-only')
  expect((await offered.submit({ intent: 'on' })).text).toContain('out of date')
  expect(await passesApp(email, recoveryCodes[0])).toBe(true)

  await client.post('/account/two-factor', { intent: 'off' })
  expect((await keeping.submit({ intent: 'on' })).text).toContain('out of date')
  expect((await app.logIn(email)).path).toBe('/account')
})

test('for an hour, both pages say that the codes were shown only once', async () => {
  const { client } = await withPasskey()
  await turnOnPasskeysOnly(client)
  await turnOnAuthenticator(client)
  const pages = ['/passkeys-only', '/account/two-factor']
  for (const path of pages) expect((await client.get(path)).text).toContain('shown only then')
  travel(HOUR)
  expect((await client.get(pages[0])).text).not.toContain('shown only then')
})

test('a take-back that leaves the authenticator out brings no codes back for a later one', async () => {
  const { email, client } = await app.signUp()
  const { recoveryCodes } = await turnOnAuthenticator(client)
  const thief = (await (await app.logIn(email)).submit({ code: recoveryCodes[0] })).client
  await newPasskey(app.url).add(thief)
  const page = await app.client().get(await linkIn(email, /passkey was added/))
  const boxes = page.dom.querySelectorAll('input[name^=without-]')
  const choices = boxes.map(({ attributes: { name } }) => [
    name,
    name.includes('authenticator') ? 'on' : '',
  ])
  const asked = await page.submit({ password: NEW_PASSWORD, ...Object.fromEntries(choices) })
  expect((await asked.submit({ code: recoveryCodes[1] })).path).toBe('/account')
  expect(await codesLeft(email)).toBe(0)
})
