// How well-known providers differ from each other, against a stand-in.
import { afterAll, afterEach, expect, test } from 'vitest'
import { useApp } from '../support/app'
import { newAddress } from '../support/driver'
import { startProviders } from '../support/identity-providers'

const providers = await startProviders()
const app = useApp({ ...providers.settings, OIDC_EMAIL_DOMAINS: 'example.com' })
afterAll(providers.close)
afterEach(() => Object.assign(providers, { trouble: undefined, userinfo: undefined }))

const signIn = (person) => providers.signIn(app.client(), 'oidc', person)
const newPerson = (more) => ({ sub: newAddress(), email: newAddress(), ...more })

test('GitLab and Gitea do not decode the id in the Basic header', async () => {
  providers.trouble = 'basic only'
  expect((await signIn(newPerson({ email_verified: true }))).path).toBe('/account')
})

test('Cognito says "true" as text, and some give a name only in parts', async () => {
  const page = await signIn(
    newPerson({ email_verified: 'true', given_name: 'Ada', family_name: 'L' }),
  )
  expect((await page.client.user()).name).toBe('Ada L')
  expect((await signIn(newPerson({ email_verified: 'false' }))).has('code')).toBe(true)
})

test('Okta says only at userinfo that the address is verified', async () => {
  const person = newPerson()
  providers.userinfo = [200, { ...person, email_verified: true }]
  expect((await (await signIn(person)).client.user()).email).toBe(person.email)
})

test.each([
  ['names no address', ({ sub }) => [200, { sub, email_verified: true }]],
  ['is about someone else', ({ email }) => [200, { sub: 'other', email, email_verified: true }]],
  ['is down', () => [503, {}]],
])('if userinfo %s, our own mail proves the address', async (_, answer) => {
  const person = newPerson()
  providers.userinfo = answer(person)
  const page = await signIn(person)
  expect([page.has('code'), await page.client.user()]).toEqual([true, null])
})

test.each([
  ['not assigned', 'access_denied: User is not assigned'],
  ['challenge', 'status 401: invalid_client: Secret expired'],
])("the log has the provider's words: %s", async (trouble, words) => {
  providers.trouble = trouble
  expect((await signIn(newPerson())).text).not.toContain(words.split(': ').at(-1))
  expect(app.log.join()).toContain(words)
})
