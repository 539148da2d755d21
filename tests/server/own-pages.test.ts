// What docs/recipes/protected-page.md says about a team's own pages, as far as it needs no build.
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { useApp } from '../support/app'

const recipe = readFileSync('docs/recipes/protected-page.md', 'utf8')
const app = useApp({ CSP_ADDITIONS: /^CSP_ADDITIONS="(.*)"/m.exec(recipe)[1] })

test('CSP_ADDITIONS widens the policy, which keeps its own sources', async () => {
  const page = await app.client().get('/login')
  expect(page.headers.get('content-security-policy')).toMatch(
    /img-src 'self' data: https:\/\/images\.example\.com;.*style-src-attr 'unsafe-inline'; script-src 'self' 'nonce-/,
  )
})

test("search engines are kept off our pages, but not off a team's", async () => {
  const hidden = (await app.client().get('/robots.txt')).html.match(/(?<=Disallow: ).*/g)
  const isHidden = (path) => hidden.some((prefix) => path.startsWith(prefix))
  expect(['/', '/notes', '/link/abc'].map(isHidden)).toEqual([false, false, true])
})
