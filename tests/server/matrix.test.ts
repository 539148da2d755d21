// Every way in, against every state of an account and every rule for joining. Each proof is got
// before the state or the rule sets in.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { useApp } from '../support/app'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import { addClient } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const providers = await startProviders()
const app = useApp(providers.settings)
afterAll(providers.close)

/** An OpenID client, which must get a code for exactly those who are let in. */
let grafana
beforeAll(async () => void (grafana = await addClient(app)))
const getsCode = async (client) => (await grafana.silently(client)) === 'code'

const thenPassword = (page) =>
  page.has('password') ? page.submit({ password: NEW_PASSWORD }) : page
const mailed =
  (path, use) =>
  async ({ email }) => {
    const asked = await app.ask(path, email)
    return () => use(asked, email)
  }

const ways = {
  password:
    async ({ email }) =>
    () =>
      app.logIn(email),
  'sign-in code': mailed('/magic-link', ({ page, code }) => page.submit({ code })),
  'sign-in link': mailed('/magic-link', ({ client, link }) => client.post(link)),
  'sign-in link elsewhere': mailed('/magic-link', ({ link }, email) =>
    app.client().post(link, { email }),
  ),
  'reset code': mailed('/forgot-password', async ({ page, code }) =>
    thenPassword(await page.submit({ code })),
  ),
  'reset grant': async ({ email }) => {
    const { page, code } = await app.ask('/forgot-password', email)
    const form = await page.submit({ code })
    return () => thenPassword(form)
  },
  'reset link': mailed('/forgot-password', ({ link }) =>
    app.client().post(link, { password: NEW_PASSWORD }),
  ),
  passkey: async ({ client }) => {
    const passkey = newPasskey(app.url)
    await passkey.add(client)
    return () => passkey.signIn(app.client())
  },
  'linked account': async ({ client }) => {
    const [person, browser] = [gmailUser({ email: undefined }), app.client()]
    await providers.link(client, 'google', person)
    const callback = await providers.visit(browser.get('/login'), 'google', person)
    return () => browser.get(callback)
  },
  'sign-in code after a provider': async ({ email }) => {
    const page = await providers.signIn(app.client(), 'github', gitHubUser(email))
    const { code } = await app.mail(email)
    return () => page.submit({ code })
  },
  'take-back link': async ({ email }) => {
    await newPasskey(app.url).add((await app.logIn(email)).client)
    const { link } = await app.mail(email, /passkey was added/)
    return () => app.client().post(link, { password: NEW_PASSWORD })
  },
}

/** What each way says once the account has moved or gone. */
const gone = {
  password: [400, 'Wrong email address or password'],
  'reset grant': [410, 'closes if the account changes'],
  passkey: [400, 'passkey is not known here'],
  'linked account': [400, 'did not give us an email address'],
}
const goneReason = (way) => gone[way] ?? [410, 'no longer valid']
const disabledReason = () => [403, 'This account is disabled']

/** How to get there, what becomes of a passkey and of every other way, and the reason for "out". */
const states = {
  plain: [async () => {}, 'in', 'in'],
  'with a passkey': [({ client }) => newPasskey(app.url).add(client), 'in', 'in'],
  'with an authenticator': [({ client }) => turnOnAuthenticator(client), 'in', 'asked'],
  'whose address just changed': [
    async ({ client }) => {
      const { page, code } = await app.ask('/account/email', newAddress(), client)
      await page.submit({ code })
    },
    'in',
    'out',
    goneReason,
  ],
  'that is disabled': [
    ({ email }) => cli(['users', 'disable', email], app.env),
    'out',
    'out',
    disabledReason,
  ],
  'that is deleted': [
    ({ client, email }) => client.fill('/account/delete', { email }),
    'out',
    'out',
    goneReason,
  ],
  'that is deleted, its address taken anew': [
    async ({ client, email }) => {
      await client.fill('/account/delete', { email })
      // While a link is open, the address is held until the account is erased.
      if (await recoveryDriver(app).linkIn(email, /was deleted/))
        await cli(['users', 'delete', email], app.env)
      await app.signUp({ email, password: 'the next owner of it' })
    },
    'out',
    'out',
    goneReason,
  ],
}

/** A take-back link gets into an account that has moved, was deleted or has a newer authenticator. */
const takenBack = ['with an authenticator', 'whose address just changed', 'that is deleted']

describe.each(Object.entries(states))(
  'an account %s',
  (name, [become, byPasskey, byOthers, reasonFor]) => {
    const special = {
      passkey: byPasskey,
      'linked account': byOthers === 'asked' ? byOthers : byPasskey,
      'take-back link': takenBack.includes(name) ? 'in' : byOthers,
    }
    const cases = Object.keys(ways).map((way) => [way, special[way] ?? byOthers])
    test.each(cases)('by %s: %s', async (way, expected) => {
      const account = await app.signUp()
      const { id } = await account.client.user()
      const enter = await ways[way](account)
      const state = await become(account)
      let page = await enter()

      if (expected === 'asked') {
        expect([page.path, await page.client.user()]).toEqual(['/two-factor', null])
        expect((await page.client.get('/account')).path).toBe('/login')
        expect(await getsCode(page.client)).toBe(false)
        page = await page.submit({ code: state.codeAt(1) })
      }
      if (expected === 'out') {
        const [status, words] = reasonFor(way)
        expect(page).toMatchObject({ status, text: expect.stringContaining(words) })
      }
      expect((await page.client.user())?.id).toBe(expected === 'out' ? undefined : id)
      expect(await getsCode(page.client)).toBe(expected !== 'out')
    })
  },
)

/** The form is loaded first, since without passwords the page has no such field. */
async function passwordOnOpenForm({ email }) {
  const form = await app.client().get('/login')
  return () => form.submit({ email, password: PASSWORD })
}

const addToGroup = ({ email }) => cli(['groups', 'add', 'admin', email], app.env)
const addPasskey = ({ client }) => newPasskey(app.url).add(client)
const addAuthenticator = ({ client }) => turnOnAuthenticator(client)
const ALL = { REQUIRE_SECOND_FACTOR: 'all' }
const ADMINS = { REQUIRE_SECOND_FACTOR: 'admin' }

/** The settings, the account, and what becomes of a way that takes a password and of one by mail. */
const rules = {
  'signup by invitation': [{ SIGNUP: 'invite' }, null, 'in', 'in'],
  'signup closed': [{ SIGNUP: 'closed' }, null, 'in', 'in'],
  'optional passwords': [{ PASSWORDS: 'optional' }, null, 'in', 'in'],
  'no passwords': [{ PASSWORDS: 'off' }, null, 'out', 'in'],
  'no passwords and a required factor': [{ PASSWORDS: 'off', ...ALL }, null, 'out', 'held'],
  'a passkey on offer': [{ OFFER_PASSKEY: 'true' }, null, 'in', 'in'],
  'a required factor, and none': [ALL, null, 'held', 'held'],
  'a required factor, and a passkey': [ALL, addPasskey, 'held', 'held'],
  'a required factor, and an authenticator': [ALL, addAuthenticator, 'asked', 'asked'],
  'a factor required of its group': [ADMINS, addToGroup, 'held', 'held'],
  'a factor required of another group': [ADMINS, null, 'in', 'in'],
}

describe.each(Object.entries(rules))('with %s', (_, [settings, prepare, byPassword, byMail]) => {
  // A take-back removes an authenticator that was set up after its link.
  const special = { passkey: 'in', ...(byMail === 'asked' && { 'take-back link': 'held' }) }
  const expectedOf = (way) => special[way] ?? (/^sign-in|^linked/.test(way) ? byMail : byPassword)
  const cases = Object.keys(ways).map((way) => [way, expectedOf(way)])

  // Each way has an account of its own. All get their proofs first, so that one restart sets the rule.
  const ready = {}
  beforeAll(async () => {
    for (const way of Object.keys(ways)) {
      const account = await app.signUp()
      const { id } = await account.client.user()
      const enter = await (way === 'password' ? passwordOnOpenForm : ways[way])(account)
      ready[way] = { id, enter, prepared: await prepare?.(account) }
    }
    await app.restart(settings)
  })
  afterAll(() => app.restart(Object.fromEntries(Object.keys(settings).map((name) => [name, '']))))

  test.each(cases)('by %s: %s', async (way, expected) => {
    const { id, enter, prepared } = ready[way]
    let page = await enter()
    if (expected === 'asked') {
      expect([page.path, await page.client.user()]).toEqual(['/two-factor', null])
      page = await page.submit({ code: prepared.codeAt(1) })
    }
    const { client } = page
    const admitted = expected === 'in' || expected === 'asked'
    expect(await getsCode(client)).toBe(admitted)
    expect([
      (await client.user())?.id,
      (await client.get('/auth/forward')).status,
      (await client.get('/account/name')).path,
    ]).toEqual(
      admitted
        ? [id, 200, '/account/name']
        : [undefined, 401, expected === 'held' ? '/second-factor' : '/login'],
    )
  })
})
