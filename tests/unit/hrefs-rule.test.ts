import { Linter } from 'eslint'
import { expect, test } from 'vitest'
import { hrefsFollowThePath } from '../../scripts/eslint-hrefs.js'

const JSX = { languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } }

const problemsIn = (code) =>
  new Linter()
    .verify(code, [JSX, hrefsFollowThePath], 'app/routes/page.tsx')
    .map(({ ruleId, message }) => ruleId ?? message)

test.each([
  '<a href="/account" />',
  '<a href={next} />',
  '<a href={`${page}?a=1`} />',
  '<form action="/logout" />',
  '<button formAction={`/notes/${id}`} />',
  '<img src="/logos/github.svg" />',
  "fetch('/api/session')",
  'location.assign(next)',
  "window.location.href = '/login'",
  'const here = location.pathname',
])('the linter refuses %s, which would miss the path of APP_URL', (code) => {
  expect(problemsIn(code)).toEqual(['countersign/hrefs'])
})

test.each([
  '<Link to="/account" reloadDocument />',
  '<ActionForm action="/logout" />',
  '<a href={toHref(site, next)} />',
  '<a href="https://example.com/" />',
  '<a href={`#${id}`} />',
  "fetch(toHref(site, '/api/session'))",
  'export async function loader() { await fetch(url) }',
  'const location = useLocation(), here = location.pathname',
  'const here = fromHref(site, location.pathname + location.search)',
])('the linter accepts %s', (code) => expect(problemsIn(code)).toEqual([]))
