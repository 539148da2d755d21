// Where a browser ends up after signing in and out.
import { expect, test } from 'vitest'
import { useApp } from '../support/app'

const WIKI = 'http://wiki.example.localhost'
const app = useApp({ ALLOWED_REDIRECT_ORIGINS: WIKI })
const once = { follow: false }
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
    expect((await page.submit({}, once)).hops[0]).toMatchObject({ status: 303, location: next })
    expect(await before.user()).toBeNull()

    const again = await client.get(to('/logout', asked))
    expect(again.text).toContain('You are signed out')
    expect(again.dom.querySelector('.button').getAttribute('href')).toBe(next)
    expect((await client.post('/logout', { redirectTo: asked }, once)).hops[0].location).toBe(next)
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
