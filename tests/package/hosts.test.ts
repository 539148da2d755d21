// The examples for frameworks that speak Fetch, and a host with other versions of our dependencies.
// They are slow to install, so only `.ci/run all` runs them.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  expectJourneysToPass,
  inDevelopment,
  inProduction,
  installExample,
} from '../support/examples'
import { eventually } from '../support/net'
import { pack, run, runWith, useFolders } from '../support/package'

const LONG = 900_000
const BEHIND_PROXY = { TRUST_PROXY: '1' }
const newFolder = useFolders()
let tarball

beforeAll(async () => void (tarball = await pack(newFolder())), LONG)

function useExample(name) {
  const cwd = newFolder()
  beforeAll(() => installExample(name, cwd, tarball), LONG)
  return cwd
}

/** Changes a setting in the file that starts Countersign, while the host runs. */
async function expectToSurviveHotReload(site, person, file) {
  // An open page would reload itself in the middle of the next step.
  await site.page.goto('about:blank')
  const edited = "createCountersign({ settings: { APP_NAME: 'Reloaded' } })"
  const source = readFileSync(file, 'utf8')
  writeFileSync(file, source.replace('createCountersign()', edited))
  const login = async () => (await fetch(`${site.origin}/auth/login`)).text()
  await eventually('the reload', async () => (await login()).includes('Reloaded'), 120_000)
  await person.useMagicLink()
  await person.signOut()
  const subjects = (await person.mailsAbout(/sign-in code/)).map(({ subject }) => subject)
  expect(subjects.map((subject) => subject.includes('Reloaded'))).toEqual([false, true])
  expect(site.problems).toEqual([])
}

describe('Hono', () => {
  const cwd = useExample('hono')

  test('works in development with nothing set', async () => {
    const site = await inDevelopment(cwd, 'PORT=$port npm run dev')
    expect(site.needsKey).toBe(false)
    await expectJourneysToPass(site)
  })

  test('works in production', async () => {
    await expectJourneysToPass(await inProduction(cwd, 'PORT=$port npm start'))
  })
})

describe('React Router', () => {
  const cwd = useExample('react-router')

  test('works in development with nothing set, also after a hot reload', async () => {
    const site = await inDevelopment(cwd, 'npm run dev -- --port $port')
    const person = await expectJourneysToPass(site)
    await expectToSurviveHotReload(site, person, `${cwd}/app/auth.server.ts`)
  })

  test('builds without settings, and works in production', async () => {
    await run(cwd, 'npm', 'run', 'typecheck')
    await run(cwd, 'npm', 'run', 'build')
    await expectJourneysToPass(await inProduction(cwd, 'PORT=$port npm start', BEHIND_PROXY))
  })
})

describe('Next.js', () => {
  const cwd = useExample('nextjs')
  const offline = {
    NEXT_TELEMETRY_DISABLED: '1',
    NODE_OPTIONS: `--import=${pathToFileURL(resolve('tests/support/only-local.mjs'))}`,
  }

  test('works in development with nothing set, also after a hot reload', async () => {
    const site = await inDevelopment(cwd, 'npm run dev -- --port $port', offline)
    const person = await expectJourneysToPass(site)
    await expectToSurviveHotReload(site, person, `${cwd}/lib/auth.ts`)
  })

  test('builds without settings, and works in production', async () => {
    await runWith(offline)(cwd, 'npm', 'run', 'build')
    const settings = { ...offline, ...BEHIND_PROXY }
    await expectJourneysToPass(await inProduction(cwd, 'PORT=$port npm start', settings))
  })

  test('says what to do if serverExternalPackages is missing', async () => {
    rmSync(`${cwd}/next.config.js`)
    await expect(runWith(offline)(cwd, 'npm', 'run', 'build')).rejects.toThrow(
      "add serverExternalPackages: ['countersign'] to next.config.js",
    )
  })
})

test.each(['npm', 'pnpm'])(
  'installed by %s, it works beside other versions of Express, React, Prisma, zod and TypeScript',
  async (manager) => {
    const cwd = newFolder()
    const dependencies = {
      countersign: `file:${tarball}`,
      '@prisma/client': '6',
      '@types/node': '24',
      express: '4',
      react: '19',
      'react-dom': '19',
      'react-router': '7',
      typescript: '7',
      zod: '3',
    }
    const allowScripts = { 'better-sqlite3': true }
    const pnpm = { onlyBuiltDependencies: ['better-sqlite3'] }
    const manifest = { type: 'module', dependencies, allowScripts, pnpm }
    writeFileSync(`${cwd}/package.json`, JSON.stringify(manifest))
    for (const file of ['app.js', 'server.js']) cpSync(`examples/express/${file}`, `${cwd}/${file}`)
    cpSync('tests/fixtures/host/types.mts', `${cwd}/types.mts`)
    await run(cwd, 'sh', '-c', manager === 'npm' ? 'npm install' : 'npx --yes pnpm@10 install')
    await run(cwd, 'npx', '--no', '--', 'tsc', '--noEmit', '--module', 'nodenext', 'types.mts')
    await expectJourneysToPass(await inDevelopment(cwd, 'PORT=$port node server.js'))
  },
)
