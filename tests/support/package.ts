// Packs the package, installs it as a user would, and checks the result. This needs the npm registry.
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
import { afterAll, expect } from 'vitest'
import { freePort, tempDir } from './net'
import { serve } from './process'

// The user's own npm settings apply; this run's do not. What `npm ci` has downloaded is used again.
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_[a-z]|NODE_ENV$)/.test(name)),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
}

/** Like `run`, with more variables. */
export const runWith =
  (more) =>
  (cwd, command, ...args) =>
    promisify(execFile)(command, args, { cwd, env: { ...env, ...more }, maxBuffer: 1e8 }).then(
      ({ stdout }) => stdout,
      (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`)),
    )

export const run = runWith({})

/** Call it once in a file. What it returns makes an empty folder. */
export function useFolders() {
  const parent = tempDir()
  afterAll(parent.remove)
  return () => mkdtempSync(`${parent.path}/`)
}

/** Makes the package in an empty folder, and returns its path. */
export async function pack(into) {
  await run('.', 'npm', 'pack', '--pack-destination', into)
  return `${into}/${readdirSync(into)[0]}`
}

/** Returns the lines of shell by which docs/deploy.md installs the package. */
export function installLines(tarball) {
  const lines = readFileSync('docs/deploy.md', 'utf8').match(
    /^ +(echo '\{|runuser .* npm install).*/gm,
  )
  expect(lines.at(-1)).toContain(basename(tarball))
  return lines.map((line) =>
    line.replace('runuser -u countersign -- ', '').replace(/\S+\.tgz/, tarball),
  )
}

export const installedIn = (cwd) => ({ cwd, command: [`${cwd}/node_modules/.bin/countersign`] })

const CONFIG = `/** @type {import('countersign').Config} */
export default {
  fields: { plan: { type: 'text', label: 'Plan', setBy: 'operator' } },
  hooks: { afterSignup: ({ setFields }) => setFields({ plan: 'free' }) },
}
`

/** The build's tools, and what it bundles. */
const NOT_INSTALLED = [
  ...['prisma', 'vite', 'esbuild', 'typescript', '@prisma/engines'],
  ...['@remix-run', 'react', 'react-dom', 'react-router', 'zod'],
]

export async function expectToServeTheWholeApp(cwd) {
  expect(NOT_INSTALLED.filter((name) => existsSync(`${cwd}/node_modules/${name}`))).toEqual([])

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
