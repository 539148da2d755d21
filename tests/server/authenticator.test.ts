import { URI } from 'otpauth'
import { afterEach, expect, test } from 'vitest'
import { HOUR, SECOND } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { NEW_PASSWORD, otherThan } from '../support/driver'
import { authenticatorFrom, recoveryCodesOn, turnOnAuthenticator } from '../support/factors'

const app = useApp()
const STEP = 30 * SECOND
afterEach(thaw)

async function protectedAccount() {
  freeze()
  const { email, client } = await app.signUp()
  const pass = async (code) => (await app.logIn(email)).submit({ code })
  return { email, client, pass, ...(await turnOnAuthenticator(client)) }
}

test('an authenticator is on only after a right code, and a reload keeps its key', async () => {
  const { email, client } = await app.signUp()
  const setup = await client.get('/account/two-factor')
  expect(setup.dom.querySelector('a[href^=otpauth]').getAttribute('href')).toMatch(
    /secret=[A-Z2-7]{32}&.*algorithm=SHA1&digits=6&period=30/,
  )
  const codeAt = authenticatorFrom(setup)
  expect((await setup.submit({ code: otherThan(codeAt()) })).status).toBe(400)
  expect((await app.logIn(email)).path).toBe('/account')

  expect(
    recoveryCodesOn(await client.fill('/account/two-factor', { code: codeAt() })),
  ).toHaveLength(10)
  expect(recoveryCodesOn(await client.get('/account/two-factor'))).toEqual([])
  expect((await app.logIn(email)).path).toBe('/two-factor')
  await app.mail(email, /authenticator app was set up/)
})

test('a key seen in one browser is not the key set up in another', async () => {
  const { email, client } = await app.signUp()
  const keyIn = async (browser) =>
    (await browser.get('/account/two-factor')).dom.querySelector('.key').text
  expect(await keyIn(client)).not.toBe(await keyIn((await app.logIn(email)).client))
})

test('an abandoned move to another app leaves the first working; a finished one ends it', async () => {
  const { client, codeAt, pass } = await protectedAccount()
  await client.get('/account/two-factor?replace')
  expect((await pass(codeAt(1))).path).toBe('/account')
  const second = await turnOnAuthenticator(client, '/account/two-factor?replace')
  travel(2 * STEP)
  expect((await pass(codeAt())).status).toBe(400)
  expect((await pass(second.codeAt())).path).toBe('/account')
})

test('one step of drift is accepted each way, and no step twice or after a later one', async () => {
  const { codeAt, pass } = await protectedAccount()
  expect((await pass(codeAt())).text).toContain('already been used')
  travel(5 * STEP)
  expect((await pass(codeAt(-1))).path).toBe('/account')
  expect((await pass(codeAt(1))).path).toBe('/account')
  for (const steps of [1, 0])
    expect((await pass(codeAt(steps))).text).toContain('already been used')
})

test.each([
  [2, 'clock'],
  [-2, 'clock'],
  [10, 'clock'],
  [-10, 'clock'],
  [11, 'not right'],
])('a code %i steps off is refused, saying "%s"', async (steps, words) => {
  const { codeAt, pass } = await protectedAccount()
  travel(HOUR)
  expect(await pass(codeAt(steps))).toMatchObject({
    status: 400,
    text: expect.stringContaining(words),
  })
})

test('wrong codes slow the account down across browsers, the owner is told, and a recovery code still works', async () => {
  const { email, codeAt, pass, recoveryCodes } = await protectedAccount()
  for (let i = 0; i < 9; i++) expect((await pass('12')).text).toContain('Enter the 6 digits')
  for (let i = 0; i < 5; i++) expect((await pass(otherThan(codeAt()))).status).toBe(400)
  await app.mail(email, /wrong authenticator codes/)
  expect((await pass(codeAt(1))).headers.get('retry-after')).toBe('30')
  travel(STEP)
  await pass(otherThan(codeAt()))
  expect((await pass(codeAt())).headers.get('retry-after')).toBe('60')
  expect((await pass(recoveryCodes[0])).path).toBe('/account')
})

test('a recovery code works once, in any case, with or without hyphens, for its own account, until renewed', async () => {
  const { email, client, pass, recoveryCodes } = await protectedAccount()
  const [first, second, third] = recoveryCodes
  expect((await (await protectedAccount()).pass(first)).status).toBe(400)
  expect((await pass(first.toUpperCase().replaceAll('-', ''))).text).toContain(
    '9 recovery codes left',
  )
  expect((await pass(first)).status).toBe(400)
  expect((await pass(` ${second.replaceAll('-', ' ').replaceAll('0', 'o')} `)).path).toBe(
    '/account',
  )
  await app.mail(email, /recovery code was used/)

  const renewed = recoveryCodesOn(await client.fill('/account/two-factor', { intent: 'renew' }))
  expect((await pass(third)).status).toBe(400)
  expect((await pass(renewed[0])).path).toBe('/account')
})

test('a reset changes the password only once the authenticator is passed', async () => {
  const { email, client, codeAt } = await protectedAccount()
  const { link } = await app.ask('/forgot-password', email)
  const asking = await app.client().fill(link, { password: NEW_PASSWORD })
  expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
  expect(await client.user()).not.toBeNull()
  const halfway = await app.logIn(email)

  expect((await asking.submit({ code: codeAt(1) })).path).toBe('/account')
  expect(await client.user()).toBeNull()
  expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/two-factor')
  travel(2 * STEP)
  expect((await halfway.submit({ code: codeAt() })).status).toBe(410)
})

test('turning it off ends the question and the recovery codes, and is announced', async () => {
  const { email, client } = await protectedAccount()
  await client.fill('/account/two-factor', { intent: 'off' })
  expect((await app.logIn(email)).path).toBe('/account')
  expect(await app.read((tx) => tx.recoveryCode.count({ where: { user: { email } } }))).toBe(0)
  await app.mail(email, /turned off/)
})

test.each([
  ['Acme: Staff', 'Acme Staff'],
  [':a::b:', 'a b'],
  ['R&D + 100% #1/2?', 'R&D + 100% #1/2?'],
])(
  'the name %s shows in an authenticator app as %s, beside the address',
  async (APP_NAME, issuer) => {
    const { client, email } = await (
      await startApp({ APP_NAME })
    ).signUp({ email: 'a+b@example.com' })
    const link = (await client.get('/account/two-factor')).dom
      .querySelector('a[href^=otpauth]')
      .getAttribute('href')
    expect(URI.parse(link)).toMatchObject({ issuer, label: email })
    expect(decodeURIComponent(new URL(link).pathname).split(':')).toEqual([`/${issuer}`, email])
  },
)
