// The tests share one install, to which the Express example then adds its own packages.
import { cpSync, readFileSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import {
  expectJourneysToPass,
  inDevelopment,
  inProduction,
  installExample,
} from '../support/examples'
import { freePort } from '../support/net'
import {
  expectToServeTheWholeApp,
  installLines,
  pack,
  run,
  runWith,
  useFolders,
} from '../support/package'

const LONG = 900_000
/** Our own, and those that Prisma's runtime and srvx add. */
const HARMLESS_GLOBALS = /countersign|srvx|^(PRISMA_\w+|DEBUG|DEBUG_COLORS|NODE_CLIENT)$/
const newFolder = useFolders()
const cwd = newFolder()
let tarball

beforeAll(async () => {
  tarball = await pack(newFolder())
  for (const line of installLines(tarball)) await run(cwd, 'sh', '-c', line)
  cpSync('tests/fixtures/host', `${cwd}/host`, { recursive: true })
}, LONG)

function compile(file, ...options) {
  const tsc = [
    resolve('node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--skipDefaultLibCheck',
  ]
  const onlyNode = ['--target', 'es2022', '--lib', 'es2022', '--types', 'node']
  return run(cwd, process.execPath, ...tsc, ...onlyNode, ...options, `host/${file}`)
}

test('the tarball installs by the lines in docs/deploy.md, and serves the whole app', async () => {
  await expectToServeTheWholeApp(cwd)
  for (const left of ['.env', 'data']) rmSync(`${cwd}/${left}`, { recursive: true })
})

test('a CommonJS host loads it, and its pages replace no global and print no warning', async () => {
  const printed = await run(cwd, 'sh', '-c', 'node host/globals.cjs 2>&1')
  expect(printed).toMatch(/^\{.*\}\n$/)
  const { added, ...rest } = JSON.parse(printed)
  expect(added.filter((name) => !HARMLESS_GLOBALS.test(name))).toEqual([])
  expect(rest).toEqual({
    statuses: [200, 200],
    changed: [],
    importsTheSame: true,
    testing: 'function',
    name: 'countersign',
  })
})

test.each([
  ['nodenext', 'nodenext'],
  ['bundler', 'esnext'],
])("the types follow a host's fields, with moduleResolution %s", async (resolution, module) => {
  expect(await compile('types.mts', '--module', module, '--moduleResolution', resolution)).toBe('')
})

describe('the Express example', () => {
  beforeAll(async () => {
    const types = [4, 5].map((major) => `@types/express-${major}@npm:@types/express@${major}`)
    await installExample('express', cwd, tarball, ...types)
  }, LONG)

  test('works in development with nothing set', async () => {
    const site = await inDevelopment(cwd, 'PORT=$port npm run dev')
    expect(site.needsKey).toBe(false)
    await expectJourneysToPass(site)
  })

  test('works in production', async () => {
    await expectJourneysToPass(await inProduction(cwd, 'PORT=$port npm start'))
  })

  test('passes its own Vitest and Playwright tests', async () => {
    const settings = { PORT: await freePort(), CHROMIUM_PATH: await findChromium(), NO_COLOR: 1 }
    for (const script of ['test', 'test:browser'])
      expect(await runWith(settings)(cwd, 'npm', 'run', script)).toContain('1 passed')
  })

  test('the handler has a type that Express 4 and 5 accept', async () => {
    expect(await compile('express.cts', '--module', 'nodenext', '--skipLibCheck')).toBe('')
  })
})

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
