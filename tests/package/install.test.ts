// Installs the package as a user would. This needs the npm registry.
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { freePort, tempDir } from '../support/net'
import { serve } from '../support/process'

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
    writeFileSync(`${cwd}/.env`, `PORT=${PORT}\nAPP_NAME=Packed\n`)
    const app = await serve({ PORT }, { cwd, command: [`${cwd}/node_modules/.bin/countersign`] })
    onTestFinished(() => app.stop())
    const { email, client } = await app.signUp()
    const page = await client.get('/account/two-factor')
    expect(page.text).toContain('Packed')
    for (const link of page.dom.querySelectorAll('link'))
      expect((await client.get(link.getAttribute('href'))).status).toBe(200)
    expect(existsSync(`${cwd}/data/countersign.db`)).toBe(true)
    expect(await run(cwd, 'npx', '--no', 'countersign', 'users', 'list')).toContain(email)
  },
)

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
