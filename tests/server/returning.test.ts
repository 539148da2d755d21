// Where a browser ends up after signing in and out.
import { once } from 'node:events'
import { request } from 'node:http'
import { expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { PASSWORD } from '../support/driver'

const WIKI = 'http://wiki.example.localhost'
const app = useApp({ ALLOWED_REDIRECT_ORIGINS: WIKI })
const firstHop = { follow: false }
const to = (path, redirectTo) => `${path}?${new URLSearchParams({ redirectTo })}`

test.each([
  [`${WIKI}/bye?a=1`, `${WIKI}/bye?a=1`],
  ['/signup', '/signup'],
  ['https://evil.example/', '/login'],
])(
  'the sign-out page for %s signs out only by its button, then goes to %s',
  async (asked, next) => {
    const { client, email } = await app.signUp()
    const page = await client.get(to('/logout', asked))
    expect(page.text).toContain(email)
    expect(page.html).not.toContain('href="https://evil')
    expect(await client.user()).not.toBeNull()
    const before = client.clone()
    expect((await page.submit({}, firstHop)).hops[0]).toMatchObject({ status: 303, location: next })
    expect(await before.user()).toBeNull()

    const again = await client.get(to('/logout', asked))
    expect(again.text).toContain('You are signed out')
    expect(again.dom.querySelector('.button').getAttribute('href')).toBe(next)
    expect((await client.post('/logout', { redirectTo: asked }, firstHop)).hops[0].location).toBe(
      next,
    )
  },
)

test.each(['/login', '/magic-link', '/signup'])(
  '%s offers someone who is signed in to continue, to an allowed place only',
  async (path) => {
    const { client, email } = await app.signUp()
    const offerOn = ({ dom }) => dom.querySelector('.note + a')?.getAttribute('href')
    const page = await client.get(to(path, `${WIKI}/a?b=1`))
    expect([offerOn(page), page.has('email')]).toEqual([`${WIKI}/a?b=1`, true])
    expect(page.text).toContain(`signed in as ${email}`)
    expect(offerOn(await client.get(to(path, 'https://evil.example/')))).toBe('/account')
    expect(offerOn(await app.client().get(to(path, `${WIKI}/`)))).toBeUndefined()
  },
)

test('a session from before COOKIE_DOMAIN was widened gets a cookie for the wider domain', async () => {
  const own = await startApp({
    APP_URL: 'http://auth.example.localhost',
    ALLOWED_REDIRECT_ORIGINS: WIKI,
  })
  const { client, email } = await own.signUp()
  await own.restart({ COOKIE_DOMAIN: 'example.localhost' })
  expect((await client.get(to('/login', `${WIKI}/`))).hops[0].setCookies).toEqual([
    expect.stringMatching(/^countersign_session=.*Domain=example.localhost/),
  ])
  expect((await client.user()).email).toBe(email)
})

test.each([
  ['of 8,000 characters is kept whole', `${WIKI}/b?`.padEnd(8000, '&/='), undefined],
  ['that is longer loses its fragment', `${WIKI}/b?a=1#${'x'.repeat(8000)}`, `${WIKI}/b?a=1`],
  ['that is longer loses its query', `${WIKI}/b?${'x'.repeat(8000)}`, `${WIKI}/b`],
  ['that is longer loses its path', `${WIKI}/${'x'.repeat(8000)}`, `${WIKI}/`],
])('a return URL %s', async (_, original, expected = original) => {
  const { email } = await app.signUp()
  const get = async (path, headers) => {
    // fetch takes only 16 kB of headers.
    const [response] = await once(
      request(app.url + path, { headers, maxHeaderSize: 65536 }).end(),
      'response',
    )
    return response.resume().headers.location
  }
  const login = await get('/auth/forward', { 'x-original-url': original })
  const byPassword = await app.client().fill(login, { email, password: PASSWORD })
  const { page, code } = await app.ask(login.replace('/login', '/magic-link'), email)
  for (const { hops } of [byPassword, await page.submit({ code })])
    expect(hops[0].location).toBe(expected)
})

test("a browser's form that leads to another origin is answered with a page that goes there", async () => {
  const { email } = await app.signUp()
  const signIn = (redirectTo) =>
    app
      .client({ accept: 'text/html' })
      .fill(to('/login', redirectTo), { email, password: PASSWORD })
  const page = await signIn(`${WIKI}/a?b='&lt;#"><i>`)
  expect([page.status, page.headers.get('location')]).toEqual([200, null])
  expect(page.dom.querySelector('[http-equiv=refresh]').getAttribute('content')).toBe(
    `0; url=${WIKI}/a?b=%27&lt;#%22%3E%3Ci%3E`,
  )
  expect((await page.client.user()).email).toBe(email)
  expect((await signIn('/account/name')).hops[0].status).toBe(303)
})

test('one of our own pages with a very long query still leads through sign-in', async () => {
  const page = await app.client().get(`/account/name?${'/'.repeat(30_000)}`)
  expect(page.url.search).toBe('?redirectTo=%2Faccount%2Fname')
})
