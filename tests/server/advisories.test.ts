// What SECURITY.md says about the advisories on Remix's dependencies.
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { useApp } from '../support/app'
import { PASSWORD } from '../support/driver'

const app = useApp()

test('only the fixed React Router is installed', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'))
  const routers = Object.entries(packages)
    .filter(([path]) => /\/(react-router(-dom)?|@remix-run\/router)$/.test(path))
    .map(([, { version }]) => version)
  expect(routers).toEqual(['1.23.4', '6.30.6', '6.30.6'])
})

const HOSTILE = [
  '/\\evil.example',
  '\\\\evil.example',
  '\\/evil.example',
  '/\t\\evil.example',
  '/.\\\\evil.example',
  '/a/..\\\\evil.example',
  '/a/..//evil.example',
  'javascript:alert(1)',
  'https:\\\\evil.example',
]

test.each(HOSTILE)('no link, form or redirect leads to the destination %j', async (redirectTo) => {
  const { email, client } = await app.signUp()
  const to = (path) => `${path}?${new URLSearchParams({ redirectTo })}`
  const pages = [
    await app.client().get(to('/login')),
    (await app.ask(to('/magic-link'), email)).page,
    await app.client().fill(to('/login'), { email, password: PASSWORD }),
  ]
  for (const path of ['/login', '/account/confirm', '/account/two-factor', '/passkey-offer'])
    pages.push(await client.get(to(path)))

  for (const { dom, hops, url } of pages) {
    const destinations = [
      ...dom
        .querySelectorAll('a:not(a[href^="otpauth:"])')
        .map((link) => link.getAttribute('href')),
      ...dom.querySelectorAll('form').map((form) => form.getAttribute('action') ?? ''),
      ...hops.map(({ location }) => location ?? ''),
    ]
    expect(destinations.filter((one) => new URL(one, url).origin !== app.url)).toEqual([])
  }
})

test('Single Fetch is off', async () => {
  expect((await app.client().get('/login')).html).toContain('"v3_singleFetch":false')
  expect((await app.client().get('/login.data')).status).toBe(404)
})
