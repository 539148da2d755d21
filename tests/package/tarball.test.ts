// The tests share one install.
import { cpSync, readFileSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { expectToServeTheWholeApp, installLines, pack, run, useFolders } from '../support/package'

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

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
