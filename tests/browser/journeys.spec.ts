// Each journey, with each detour at each step. CI runs a seeded sample; JOURNEYS=all runs every case.
// There is a sample at the root, and one under a path in a host app.
import { createHash } from 'node:crypto'
import { MINUTE } from '~/base/time'
import { newKey } from '../support/api'
import { newAddress } from '../support/driver'
import { authenticatorFrom, recoveryCodesOn } from '../support/factors'
import { gitHubUser, startProviders } from '../support/identity-providers'
import { guardedSite, openIdSite, shopSite } from '../support/journey-sites'
import { addClient } from '../support/openid'
import { WITH_CLOCK } from '../support/process'
import { Traveller } from '../support/traveller'
import { expect, startInHost, startServer, test as base } from './fixtures'

const SEED = process.env.JOURNEYS ?? '1'
const SAMPLE = { '': 10, '/id/auth': 12 }
const PAUSE = 31 * MINUTE
const DEEP_LINK = '/account/name?from=mail'

const test = base.extend({
  otherHost: '127.0.0.1',
  appPath: ['', { option: true, scope: 'worker' }],
  world: [
    async ({ appPath }, use) => {
      const others = [startProviders(), openIdSite(), guardedSite(), shopSite()]
      const [providers, openId, guarded, shop] = await Promise.all(others)
      const ALLOWED_REDIRECT_ORIGINS = `${guarded.origin},${shop.url}`
      const start = appPath ? startInHost.bind(null, appPath) : startServer
      const app = await start(
        { ...providers.settings, ALLOWED_REDIRECT_ORIGINS },
        { command: WITH_CLOCK },
      )
      app.pauses = 0
      guarded.app = app
      shop.api = await newKey(app, '--scope', 'verify,users')
      openId.client = await addClient(app, [], `${openId.url}/callback`)
      await use({ app, providers, openId, guarded, shop })
      for (const other of [providers, openId, guarded, shop]) other.close()
      await app.dispose()
    },
    { scope: 'worker' },
  ],
  app: [({ world }, use) => use(world.app), { scope: 'worker' }],
})
test.use({ actionTimeout: 5000 })

function ownPage({ url, client }, path) {
  const redirectTo = client().mount + DEEP_LINK
  return {
    start: `${url}${path}?${new URLSearchParams({ redirectTo })}`,
    destination: url + DEEP_LINK,
  }
}

/** `steps` names the pages of the straight path. `begin` returns where it starts, and what the person knows. */
const journeys = {
  signup: { steps: ['address', 'code', 'password'], begin: ({ app }) => ownPage(app, '/signup') },
  'magic link': {
    steps: ['address', 'code'],
    begin: ({ app }, email) => app.signUp({ email }).then(() => ownPage(app, '/magic-link')),
  },
  reset: {
    steps: ['address', 'code', 'password', 'second factor'],
    async begin({ app }, email) {
      const { client } = await app.signUp({ email })
      const setup = await client.get('/account/two-factor')
      const code = authenticatorFrom(setup)((app.pauses * PAUSE) / 30_000)
      const recoveryCodes = recoveryCodesOn(await setup.submit({ code }))
      return { ...ownPage(app, '/forgot-password'), recoveryCodes }
    },
  },
  invitation: {
    steps: ['link'],
    choosesLanguage: false,
    async begin({ app, shop }, email) {
      await shop.api.call('POST', '/users/invitations', { email, language: 'de' })
      const { link } = await app.mail(email, /./)
      return { start: link, link, destination: `${app.url}/account` }
    },
  },
  'outside provider': {
    steps: ['provider', 'code'],
    begin({ app, providers }, email) {
      providers.person = gitHubUser(email)
      return { ...ownPage(app, '/login'), signInWith: 'form[action*="/sso/github"] button' }
    },
  },
  'OpenID app': {
    steps: ['sign-in page', 'address', 'code'],
    async begin({ app, openId }, email) {
      await app.signUp({ email })
      return { start: openId.url, signInWith: '.choices a[href*="/magic-link"]' }
    },
  },
  'guarded app': {
    steps: ['password form'],
    begin: ({ app, guarded }, email) =>
      app.signUp({ email }).then(() => ({ start: `${guarded.origin}/board?item=7` })),
  },
  "host's page": {
    steps: ['password form'],
    needsHost: true,
    begin: ({ app }, email) =>
      app.signUp({ email }).then(() => ({ start: `${app.host.origin}/account?of=host` })),
  },
  "signup for a host's page": {
    steps: ['address', 'code', 'password'],
    needsHost: true,
    begin: ({ app }) => ({ start: `${app.url}/signup?redirectTo=/login?of=host` }),
  },
  'hosted page': {
    steps: ['code'],
    choosesLanguage: false,
    begin: ({ shop }, email) => ({ start: `${shop.url}/?to=${email}` }),
  },
}

const linkOf = async (person) => person.trip.link ?? (await person.newestMail()).link

/** Finishes in another tab or on another device. The person then goes on in the first tab too. */
async function finishIn(page, url, { trip }) {
  page.setDefaultTimeout(5000)
  await page.goto(url)
  await new Traveller(page, trip).finish()
  await page.close()
}

function pause({ trip: { app } }) {
  app.pauses++
  return app.travel(PAUSE)
}

const HAS_MAIL = ['link', 'code', 'password', 'second factor']

/** `at` limits a detour to some steps. */
const detours = {
  reload: { take: ({ page }) => page.reload() },
  Back: {
    async take(person) {
      await person.page.goBack()
      if (person.page.url() === 'about:blank') await person.page.goForward()
    },
  },
  'a second tab': {
    take: async (person) =>
      finishIn(await person.page.context().newPage(), person.page.url(), person),
  },
  'the link in a new tab': {
    at: HAS_MAIL,
    take: async (person) =>
      finishIn(await person.page.context().newPage(), await linkOf(person), person),
  },
  'the link on another device': {
    at: HAS_MAIL,
    take: async (person, otherDevice) => finishIn(otherDevice, await linkOf(person), person),
  },
  'a long pause': { take: pause },
  'a long pause and a reload': {
    take: (person) => pause(person).then(() => person.page.reload()),
  },
  'the language picker': {
    at: ['address', 'sign-in page', 'provider', 'password form', ...HAS_MAIL],
    async take({ page, trip }) {
      await page.click('.languages summary')
      await page.click('a[hreflang=fr]')
      await page.waitForSelector('html[lang=fr]')
      trip.language = 'fr'
    },
  },
  'a lost connection': {
    at: ['address', 'password form', ...HAS_MAIL],
    async take(person) {
      const { page } = person
      const seen = await person.look()
      await page.context().setOffline(true)
      await person.act(seen)
      await expect(page.locator('.connection')).toBeVisible()
      await expect(page.locator('main input[required]').last()).not.toHaveValue('')
      await page.context().setOffline(false)
      await page.click('.connection button')
      await person.look(({ url }) => url !== seen.url)
    },
  },
}

const rank = (title) => createHash('sha256').update(`${SEED} ${title}`).digest('hex')
const casesUnder = (appPath) =>
  Object.entries(journeys)
    .filter(([, { needsHost }]) => appPath || !needsHost)
    .flatMap(([name, journey]) =>
      [...journey.steps, 'end'].flatMap((step, index) =>
        Object.entries(detours)
          .filter(([, { at }]) => at?.includes(step) ?? true)
          .map(([how, { take }]) => ({
            title: `${name}: ${how}, at the ${step}${appPath && ', under a path'}`,
            journey,
            index,
            take,
          })),
      ),
    )
    .sort((a, b) => rank(a.title).localeCompare(rank(b.title)))

function testCase(test, { title, journey, index, take }) {
  test(title, async ({ world, page, otherDevice }) => {
    const { app } = world
    const email = newAddress()
    const trip = { app, email, language: 'de', ...(await journey.begin(world, email)) }
    if (journey.choosesLanguage !== false) await page.request.get(`${app.url}/login?lang=de`)
    await page.goto(trip.start)
    const person = new Traveller(page, trip)
    for (let step = 0; step < index; step++) expect(await person.step()).toBe(true)
    await person.look()
    await take(person, otherDevice)
    person.cameByButton = false
    await page.bringToFront()
    await person.finish()
    expect(world.openId.answeredTwice.splice(0)).toEqual([])
    expect(app.host?.strays.splice(0) ?? []).toEqual([])
  })
}

for (const [appPath, size] of Object.entries(SAMPLE)) {
  const testHere = test.extend({ appPath: [appPath, { scope: 'worker' }] })
  const cases = casesUnder(appPath)
  for (const one of SEED === 'all' ? cases : cases.slice(0, size)) testCase(testHere, one)
}
