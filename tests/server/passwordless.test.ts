import { describe, expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { cli } from '../support/process'

const hashOf = async (app, email) =>
  (await app.read((tx) => tx.user.findUnique({ where: { email } }))).passwordHash

async function signUpWithout(app) {
  const email = newAddress()
  const { client, page, code } = await app.ask('/signup', email)
  expect((await (await page.submit({ code })).submit({ name: 'Ada' })).path).toBe('/account')
  return { email, client }
}

async function moveAway(app, { email, client }) {
  const { page, code } = await app.ask('/account/email', newAddress(), client)
  await page.submit({ code })
  return app.mail(email, /address was changed/)
}

describe.each(['off', 'optional'])('with PASSWORDS=%s, an account without one', (PASSWORDS) => {
  // The command line does not share this process's clock, which a test moves on.
  const app = useApp({ PASSWORDS, SIGN_IN_LIFETIME_MINUTES: '60' })

  test('is made with a code and a name, and no password signs in to it', async () => {
    const { email, client } = await signUpWithout(app)
    expect([(await client.user()).name, await hashOf(app, email)]).toEqual(['Ada', null])
    for (const password of ['', PASSWORD])
      expect(
        await (await app.client().post('/login', { email, password })).client.user(),
      ).toBeNull()
  })

  test('is not made by a scanner that presses the button of a link', async () => {
    const [email, invited] = [newAddress(), newAddress()]
    await cli(['users', 'invite', invited], app.env)
    for (const { link } of [await app.ask('/signup', email), await app.mail(invited, /invited/)]) {
      const pressed = await app.client().fill(link, {})
      expect([pressed.text, await pressed.client.user()]).toEqual([
        expect.stringContaining('Enter your name'),
        null,
      ])
      expect((await app.client().fill(link, { name: 'Ada' })).path).toBe('/account')
    }
    const own = await app.ask('/signup', newAddress())
    expect((await own.client.fill(own.link, {})).path).toBe('/account')
  })

  test('confirms a sensitive change by mail', async () => {
    const { email, client } = await signUpWithout(app)
    travel(11 * MINUTE)
    const confirm = await client.get('/account/delete')
    expect([confirm.path, confirm.has('password')]).toEqual(['/account/confirm', false])
    const page = await confirm.submit({ intent: 'mail' })
    expect((await page.submit({ code: (await app.mail(email)).code })).path).toBe('/account/delete')
  })

  test('is taken back by typing its address, which the page does not show', async () => {
    const account = await signUpWithout(app)
    const { link, text } = await moveAway(app, account)
    expect(text).not.toMatch(/password/i)
    const page = await app.client().get(link)
    expect(page.html).not.toContain(account.email)
    for (const fields of [{}, { email: newAddress() }])
      expect((await page.submit(fields)).status).toBe(400)
    const back = await page.submit({ email: account.email })
    expect(back.text).toContain('The account is yours again, and every other device')
    expect([(await back.client.user()).email, await account.client.user()]).toEqual([
      account.email,
      null,
    ])
  })

  test('is taken back only past the authenticator that it had', async () => {
    const account = await signUpWithout(app)
    const { codeAt } = await turnOnAuthenticator(account.client)
    await account.client.post((await app.mail(account.email, /set up/)).link, { intent: 'confirm' })
    const { link } = await moveAway(app, account)
    const asked = await app.client().fill(link, { email: account.email })
    expect([asked.path, await asked.client.user()]).toEqual(['/two-factor', null])
    expect((await (await asked.submit({ code: codeAt(1) })).client.user()).email).toBe(
      account.email,
    )
  })

  test('is recovered with a sign-in link, and its notices lead to its sessions', async () => {
    const { email } = await signUpWithout(app)
    await cli(['users', 'recover', email], app.env)
    const recovered = await app.mail(email, /recovered/)
    const { client } = await app.client().fill(recovered.link, { email })
    await client.post('/account/export.json')
    const notice = await app.mail(email, /downloaded/)
    expect(notice.link).toBe(`${app.url}/account/sessions`)
    expect(recovered.text + notice.text).not.toMatch(/password/i)
  })
})

describe('with PASSWORDS=optional', () => {
  const app = useApp({ PASSWORDS: 'optional' })

  test('a password can be set later, and is then needed to change it', async () => {
    const { email, client } = await signUpWithout(app)
    const form = await client.get('/account/password')
    expect(form.has('currentPassword')).toBe(false)
    expect((await form.submit({ password: 'short' })).text).toContain('too short')
    expect((await form.submit({ password: PASSWORD })).text).toContain('password has been set')
    expect((await app.mail(email, /password was set/)).link).toContain('/forgot-password')
    expect((await form.submit({ password: NEW_PASSWORD })).text).toContain('not your current')
    expect((await app.logIn(email)).path).toBe('/account')
  })

  test('a reset sets a first password, and cannot be finished without one', async () => {
    const { email } = await signUpWithout(app)
    const { link, page, code } = await app.ask('/forgot-password', email)
    expect((await app.client().fill(link, {})).text).toContain('Enter a password')
    const form = await page.submit({ code })
    expect((await form.submit({})).text).toContain('Enter a password')
    await form.submit({ password: PASSWORD })
    expect((await app.logIn(email)).path).toBe('/account')
  })

  test('a take-back without a new password still ends the one that the thief knows', async () => {
    const { email } = await app.signUp()
    const { link } = await moveAway(app, { email, client: (await app.logIn(email)).client })
    await app.client().fill(link, { email })
    expect(await hashOf(app, email)).toBeNull()
  })
})

test('turning passwords off closes every way that has one, until they are turned on again', async () => {
  const app = await startApp()
  const { email, client } = await app.signUp()
  const reset = await app.ask('/forgot-password', email)
  const signup = await app.ask('/signup', newAddress())
  const hash = await hashOf(app, email)
  await app.restart({ PASSWORDS: 'off' })

  const refused = [
    await app.client().post('/login', { email, password: PASSWORD }),
    await app.client().post(reset.link, { password: NEW_PASSWORD }),
    await reset.page.submit({ code: reset.code }),
    await app.client().post(signup.link, { password: NEW_PASSWORD }),
    await client.post('/account/confirm', { password: PASSWORD }),
  ]
  for (const page of refused)
    expect(page).toMatchObject({ status: 403, text: expect.stringContaining('are not used here') })
  await client.post('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
  expect(await hashOf(app, email)).toBe(hash)

  const paths =
    '/login /forgot-password /reset-password /account /account/password /account/confirm /link/cut'
  for (const path of [...paths.split(' '), reset.link, signup.link])
    expect((await client.get(path)).html).not.toMatch(
      /type="password"|href="\/(forgot-|account\/)password"/,
    )
  const { page, code } = await app.ask('/login', email)
  expect((await page.submit({ code })).path).toBe('/account')

  await app.restart({ PASSWORDS: 'required' })
  expect((await app.logIn(email)).path).toBe('/account')
})

test('by default a signup or a take-back cannot skip the password', async () => {
  const app = await startApp()
  const account = await app.signUp()
  const links = [await app.ask('/signup', newAddress()), await moveAway(app, account)]
  for (const { link } of links) {
    const page = await app.client().post(link, { name: 'Ada', email: account.email })
    expect(page).toMatchObject({ status: 400, text: expect.stringContaining('Enter a password') })
  }
})
