import js from '@eslint/js'
import reactHooks from 'eslint-plugin-react-hooks'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import { hrefsFollowThePath } from './scripts/eslint-hrefs.js'

const anywhere = ['base', 'input', 'i18n']

/** Which folders of app/ each one may import. */
const layers = {
  base: [],
  input: ['base'],
  i18n: ['base'],
  db: ['base'],
  verification: [...anywhere, 'db'],
  accounts: [...anywhere, 'db'],
  delivery: [...anywhere, 'db'],
  flows: [...anywhere, 'db', 'verification', 'accounts', 'delivery'],
  http: [...anywhere, 'flows'],
  ui: [...anywhere, 'http'],
  countersign: [...anywhere, 'db', 'flows', 'http', 'ui', 'server', 'library'],
  routes: [...anywhere, 'flows', 'http', 'ui', 'countersign'],
  server: [...anywhere, 'db', 'verification', 'accounts', 'delivery', 'flows', 'http'],
  library: [...anywhere, 'db', 'accounts', 'delivery', 'flows', 'server'],
  cli: [...anywhere, 'db', 'verification', 'accounts', 'delivery', 'flows', 'http', 'server'],
}

/** The floors of app/flows/, from the top. A folder or file imports only those on lower floors. */
const floors = [
  'stories',
  'signup sign-in links account recovery sso openid api admin action-codes',
  'codes',
  'admission',
  'changes',
  'session',
  'team',
  'rules',
  'ways-in',
  'story',
  'services',
].map((floor) => floor.split(' '))

function barredInLayer(layer) {
  const allowed = layers[layer]
  const barred = Object.keys(layers).filter((other) => other !== layer && !allowed.includes(other))
  const patterns = [
    {
      regex: `^(~|\\.\\.(/\\.\\.)*)/(${barred.join('|')})(/|$)`,
      message: `app/${layer} may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ]
  if (layer !== 'db')
    patterns.push({
      regex: '^@prisma/|/generated/|^better-sqlite3$|^pg$',
      message: 'Go through app/db.',
    })
  if (['routes', 'http', 'ui'].includes(layer))
    patterns.push({
      regex: '^(node:)?crypto$|/base/(tokens|keyring)$',
      message: 'Cryptography belongs behind a flow.',
    })
  if (['db', 'verification', 'accounts', 'delivery', 'flows'].includes(layer))
    patterns.push({ regex: '^(@remix-run/|express)', message: 'This layer knows no HTTP.' })
  return patterns
}

const restrict = (files, patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
})

const layerOrder = Object.keys(layers).map((layer) =>
  restrict(`app/${layer}/**`, barredInLayer(layer)),
)

const floorOrder = floors.flatMap((names, level) =>
  names.flatMap((name) => {
    const barred = floors
      .slice(0, level + 1)
      .flat()
      .filter((other) => other !== name)
    const barredFrom = (prefix) => [
      ...barredInLayer('flows'),
      {
        regex: `^(${prefix}|~/flows/)(${barred.join('|')})(/|$)`,
        message: `flows/${name} may import only lower floors. Move what both need down.`,
      },
    ]
    return [
      restrict(`app/flows/${name}/**`, barredFrom('(\\.\\./)+')),
      restrict(`app/flows/${name}.ts`, barredFrom('\\./')),
    ]
  }),
)

const everyFlowHasAFloor = {
  files: ['app/flows/**'],
  ignores: floors.flat().map((name) => `app/flows/${name}{.ts,/**}`),
  rules: {
    'no-restricted-syntax': [
      'error',
      { selector: 'Program', message: 'Put this file on a floor. See docs/architecture.md.' },
    ],
  },
}

export default defineConfig(
  {
    ignores: [
      'build',
      'bench/build',
      'data',
      'examples/*/{build,.next,.react-router,next-env.d.ts}',
      'app/db/generated',
      'test-results',
      'playwright-report',
    ],
  },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['app/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // A check of a code that is not awaited is always truthy.
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
      // Remix sends any other thrown value to the browser as it is. See SECURITY.md.
      '@typescript-eslint/only-throw-error': [
        'error',
        { allow: [{ from: 'lib', name: 'Response' }, 'TypedResponse', 'Refused'] },
      ],
    },
  },
  layerOrder,
  floorOrder,
  everyFlowHasAFloor,
  hrefsFollowThePath,
)
