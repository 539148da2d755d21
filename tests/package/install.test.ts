// Installs the package as a user would. This needs the npm registry.
import { execFile } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs'
import { basename, resolve } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { freePort, tempDir } from '../support/net'
import { cli, serve } from '../support/process'

// The user's own npm settings apply; this run's do not. What `npm ci` has downloaded is used again.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_[a-z]|NODE_ENV$)/.test(name)),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
}
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1e8 })).stdout

const folder = tempDir()
afterAll(folder.remove)

function newFolder() {
  return mkdtempSync(`${folder.path}/`)
}

const installedIn = (cwd) => ({ cwd, command: [`${cwd}/node_modules/.bin/countersign`] })

const CONFIG = `/** @type {import('countersign').Config} */
export default {
  fields: { plan: { type: 'text', label: 'Plan', setBy: 'operator' } },
  hooks: { afterSignup: ({ setFields }) => setFields({ plan: 'free' }) },
}
`

async function expectToServeTheWholeApp(cwd) {
  expect(
    ['prisma', 'vite', 'esbuild', 'typescript', '@remix-run/dev', '@prisma/engines'].filter(
      (name) => existsSync(`${cwd}/node_modules/${name}`),
    ),
  ).toEqual([])

  const PORT = String(await freePort())
  const settings = `PORT=${PORT}\nAPP_NAME=Packed\nAPP_COLOR=#0a7d55\nTHEME_DIR=theme\n`
  writeFileSync(`${cwd}/.env`, settings)
  mkdirSync(`${cwd}/theme`)
  writeFileSync(`${cwd}/theme/de.json`, '{ "title.signIn": "Herein" }')
  writeFileSync(`${cwd}/config.mjs`, CONFIG)
  const app = await serve({ PORT, CONFIG_FILE: 'config.mjs' }, installedIn(cwd))
  try {
    const { email, client } = await app.signUp()
    expect((await client.user()).fields).toEqual({ plan: 'free' })
    const tsc = [resolve('node_modules/typescript/bin/tsc'), '--noEmit', '--strict', '--checkJs']
    await run(cwd, process.execPath, ...tsc, '--module', 'nodenext', 'config.mjs')
    expect((await client.user()).email).toBe(email)
    const page = await client.get('/account/two-factor')
    expect(page.text).toContain('Packed')
    for (const link of page.dom.querySelectorAll('link'))
      expect((await client.get(link.getAttribute('href'))).status).toBe(200)
    expect((await client.get('/login?lang=de')).text).toMatch(/Herein[^]*Passwort/)
    expect((await client.get('/theme/app-color.css')).html).toContain('#0a7d55')
    expect(existsSync(`${cwd}/data/countersign.db`)).toBe(true)
    expect(await run(cwd, 'npx', '--no', 'countersign', 'users', 'list')).toContain(email)
  } finally {
    await app.stop()
  }
}

test.concurrent(
  'a git URL installs in an empty folder, and serves the whole app there',
  async () => {
    const cwd = newFolder()
    await run(cwd, 'npm', 'install', `git+file://${process.cwd()}`)
    await expectToServeTheWholeApp(cwd)
  },
)

describe.concurrent('the tarball', () => {
  let tarball
  const npms = {}
  beforeAll(async () => {
    const into = newFolder()
    await run('.', 'npm', 'pack', '--pack-destination', into)
    tarball = `${into}/${readdirSync(into)[0]}`
    for (const major of [10, 11, 12]) {
      npms[major] = newFolder()
      await run(npms[major], 'npm', 'install', `npm@${major}`)
    }
  }, 600_000)

  /** Runs a line of shell in an empty folder, where `npm` is the given major version. */
  async function shellWith(major) {
    const cwd = newFolder()
    const shell = (line) =>
      run(cwd, 'sh', '-c', `PATH="${npms[major]}/node_modules/.bin:$PATH"; ${line}`)
    expect(await shell('npm --version')).toMatch(new RegExp(`^${major}\\.`))
    return { cwd, shell }
  }

  test.each([10, 11, 12])('installs with npm %i by the lines in docs/deploy.md', async (major) => {
    const { cwd, shell } = await shellWith(major)
    const lines = readFileSync('docs/deploy.md', 'utf8').match(
      /^ +(echo '\{|runuser .* npm install).*/gm,
    )
    expect(lines.at(-1)).toContain(basename(tarball))
    for (const line of lines)
      await shell(line.replace('runuser -u countersign -- ', '').replace(/\S+\.tgz/, tarball))
    await expectToServeTheWholeApp(cwd)
  })

  test('installed by npm 12 without its script, prints a command that repairs it', async () => {
    const { cwd, shell } = await shellWith(12)
    await shell(`npm install ${tarball}`)
    const { code, stderr } = await cli([], { PORT: String(await freePort()) }, installedIn(cwd))
    expect([code, stderr]).toEqual([1, expect.stringContaining('npm skipped its install script')])
    await shell(stderr.trim().split('\n').at(-1))
    await expectToServeTheWholeApp(cwd)
  })
})

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
