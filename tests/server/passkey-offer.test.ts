import { expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'

const app = useApp({ OFFER_PASSKEY: 'true' })

test('the offer comes once, on the way to the page that was asked for', async () => {
  const { email } = await app.signUp()
  const offer = await app
    .client()
    .fill('/login?redirectTo=/account/name', { email, password: PASSWORD })
  expect(offer.path).toBe('/passkey-offer')
  expect(offer.dom.querySelector('a.button').getAttribute('href')).toBe('/account/name')
  expect(await offer.client.user()).not.toBeNull()
  expect((await app.logIn(email)).path).toBe('/account')
})

test('it follows a mailed code and a second factor too', async () => {
  const { email, client } = await app.signUp()
  const { codeAt } = await turnOnAuthenticator(client)
  const { page, code } = await app.ask('/magic-link', email)
  expect((await (await page.submit({ code })).submit({ code: codeAt(1) })).path).toBe(
    '/passkey-offer',
  )
})

test('it waits through a confirmation, a reset and a device without passkeys', async () => {
  const { email, client } = await app.signUp()
  expect((await client.fill('/account/confirm', { password: PASSWORD })).path).toBe('/account')
  const { link } = await app.ask('/forgot-password', email)
  expect((await app.client().post(link, { password: NEW_PASSWORD })).path).toBe('/account')
  const offer = await app.logIn(email, NEW_PASSWORD)
  expect((await offer.client.post(offer.url.href, { intent: 'unsupported' })).path).toBe('/account')
  expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/passkey-offer')
})

test('there is none for an account with a passkey, or where passkeys cannot work', async () => {
  const { email, client } = await app.signUp()
  await newPasskey(app.url).add(client)
  expect((await app.logIn(email)).path).toBe('/account')
  const byIp = await startApp({ OFFER_PASSKEY: 'true', APP_URL: 'http://127.0.0.1' })
  expect((await byIp.logIn((await byIp.signUp()).email)).path).toBe('/account')
})
