// Installs the package as a user would. This needs the npm registry.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { freePort, tempDir } from '../support/net'
import { cli, serve } from '../support/process'

// The user's own npm settings apply; this run's do not.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_[a-z]|NODE_ENV$)/.test(name)),
)
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1e8 })).stdout

const sources = {
  async 'a tarball'(folder) {
    await run('.', 'npm', 'pack', '--pack-destination', folder)
    return `${folder}/${readdirSync(folder).find((name) => name.endsWith('.tgz'))}`
  },
  'a git URL': async () => `git+file://${process.cwd()}`,
}

test.each(Object.keys(sources))(
  '%s installs in an empty folder, and serves the whole app there',
  async (source) => {
    const { path, remove } = tempDir()
    onTestFinished(remove)
    const cwd = `${path}/site`
    mkdirSync(cwd)
    await run(cwd, 'npm', 'install', await sources[source](path))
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
    const app = await serve({ PORT }, { cwd, command: [`${cwd}/node_modules/.bin/countersign`] })
    onTestFinished(() => app.stop())
    const { email, client } = await app.signUp()
    const page = await client.get('/account/two-factor')
    expect(page.text).toContain('Packed')
    for (const link of page.dom.querySelectorAll('link'))
      expect((await client.get(link.getAttribute('href'))).status).toBe(200)
    expect((await client.get('/login?lang=de')).text).toMatch(/Herein[^]*Passwort/)
    expect((await client.get('/theme/app-color.css')).html).toContain('#0a7d55')
    expect(existsSync(`${cwd}/data/countersign.db`)).toBe(true)
    expect(await run(cwd, 'npx', '--no', 'countersign', 'users', 'list')).toContain(email)
  },
)

describe('the tarball', () => {
  const folder = tempDir()
  let tarball
  beforeAll(async () => void (tarball = await sources['a tarball'](folder.path)), 600_000)
  afterAll(folder.remove)

  /** Runs a line of shell in `cwd`, where `npm` is the given major version. */
  async function shellWith(major, name) {
    const [tools, cwd] = ['npm', 'site'].map((part) => `${folder.path}/${name}-${part}`)
    for (const path of [tools, cwd]) mkdirSync(path)
    await run(tools, 'npm', 'install', `npm@${major}`)
    const shell = (line) => run(cwd, 'sh', '-c', `PATH="${tools}/node_modules/.bin:$PATH"; ${line}`)
    expect(await shell('npm --version')).toMatch(new RegExp(`^${major}\\.`))
    return { cwd, shell, command: [`${cwd}/node_modules/.bin/countersign`] }
  }

  async function expectToServe(where) {
    const app = await serve({ PORT: String(await freePort()) }, where)
    onTestFinished(() => app.stop())
    const { email, client } = await app.signUp()
    expect((await client.user()).email).toBe(email)
  }

  test.each([10, 11, 12])('installs with npm %i by the lines in docs/deploy.md', async (major) => {
    const { shell, ...where } = await shellWith(major, major)
    const lines = readFileSync('docs/deploy.md', 'utf8').match(
      /^ +(echo '\{|runuser .* npm install).*/gm,
    )
    for (const line of lines)
      await shell(line.replace('runuser -u countersign -- ', '').replace(/\S+\.tgz/, tarball))
    await expectToServe(where)
  })

  test('installed by npm 12 without its script, prints a command that repairs it', async () => {
    const { shell, ...where } = await shellWith(12, 'bare')
    await shell(`npm install ${tarball}`)
    const { code, stderr } = await cli([], { PORT: String(await freePort()) }, where)
    expect([code, stderr]).toEqual([1, expect.stringContaining('npm skipped its install script')])
    await shell(stderr.trim().split('\n').at(-1))
    await expectToServe(where)
  })
})

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
