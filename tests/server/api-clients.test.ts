// The API as others call it: by the manual's commands, the Python example and a generated client.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { promisify } from 'node:util'
import { Validator } from '@seriousme/openapi-schema-validator'
import openapiTS, { astToString } from 'openapi-typescript'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { newKey } from '../support/api'
import { useApp } from '../support/app'
import { newAddress, otherThan } from '../support/driver'
import { tempDir } from '../support/net'

const run = promisify(execFile)
const app = useApp()
let api, document
beforeAll(async () => {
  api = await newKey(app, '--scope', 'verify,users')
  document = await (await fetch(`${app.url}/api/v1/openapi.json`)).json()
})

test('the two curl calls of the manual approve an address', async () => {
  const manual = readFileSync('docs/api.md', 'utf8').replaceAll('http://localhost:3000', app.url)
  const [start, check] = manual.match(/^curl [^`]*/gm)
  const shell = async (line, env) =>
    JSON.parse(
      (await run('sh', ['-c', line], { env: { PATH: process.env.PATH, KEY: api.key, ...env } }))
        .stdout,
    )
  const { id: ID } = await shell(start)
  const { code: CODE } = await app.mail('ada@example.com')
  expect(await shell(check, { ID, CODE })).toMatchObject({ status: 'approved' })
})

test('the Python example asks until the code is right', async () => {
  const email = newAddress()
  const env = { ...process.env, COUNTERSIGN_URL: app.url, COUNTERSIGN_KEY: api.key, no_proxy: '*' }
  const python = spawn('python3', ['examples/verify_address.py', email.toUpperCase()], { env })
  const [output, closed] = [python.stdout.toArray(), once(python, 'close')]
  const { code } = await app.mail(email)
  python.stdin.end(`${otherThan(code)}\n${code}\n`)
  expect((await output).join('')).toMatch(new RegExp(`4 tries left[^]*Proved: ${email}`))
  expect((await closed)[0]).toBe(0)
})

test('the OpenAPI document is valid 3.1, and describes the answers', async () => {
  const validator = new Validator()
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true })
  expect(validator.version).toBe('3.1')

  const { client } = await app.signUp()
  const answers = {
    Verification: await api.start({ to: 'ada@gmial.com' }),
    User: await api.call('GET', `/users/${(await client.user()).id}`),
    Problem: await api.start({}),
  }
  for (const [name, { body }] of Object.entries(answers)) {
    const schema = { ...document.components.schemas[name], additionalProperties: false }
    expect([name, z.fromJSONSchema(schema).safeParse(body).error]).toEqual([name, undefined])
  }
})

const PROGRAM = `
import createClient from 'openapi-fetch'
import type { paths } from './api.js'

export async function tryOut(baseUrl: string, key: string, codeFor: (to: string) => Promise<string>) {
  const api = createClient<paths>({ baseUrl, headers: { authorization: 'Bearer ' + key } })
  const { data: started } = await api.POST('/verifications', {
    params: { header: { 'Idempotency-Key': 'one' } },
    body: { to: 'generated@example.com', reference: '7' },
  })
  const params = { path: { id: started!.id } }
  const early = await api.POST('/verifications/{id}/resend', { params })
  const code = await codeFor(started!.to)
  const checked = await api.POST('/verifications/{id}/check', { params, body: { code } })
  const users = await api.GET('/users', { params: { query: { limit: 1, email: 'no@example.com' } } })
  // @ts-expect-error The types must know that a code is a string.
  const wrong = await api.POST('/verifications/{id}/check', { params, body: { code: 1 } })
  return [early.error?.code, checked.data?.status, users.data?.users, wrong.error?.code]
}`

test('a client generated from it compiles and works', async () => {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  symlinkSync(resolve('node_modules'), `${path}/node_modules`)
  writeFileSync(`${path}/package.json`, '{ "type": "module" }')
  writeFileSync(`${path}/api.d.ts`, astToString(await openapiTS(document)))
  writeFileSync(`${path}/client.ts`, PROGRAM)
  const manual = readFileSync('docs/api.md', 'utf8').replaceAll('http://localhost:3000', app.url)
  writeFileSync(`${path}/manual.ts`, /^```ts\n(.*?)^```/ms.exec(manual)[1])
  const flags = '--strict --skipLibCheck --module nodenext --types node client.ts manual.ts'.split(
    ' ',
  )
  await run(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...flags], { cwd: path })

  const runManual = () => run(process.execPath, ['manual.js'], { cwd: path, env: { KEY: api.key } })
  expect((await runManual()).stdout).toBe('grace\n')
  expect((await runManual()).stdout).toBe('address-taken\n')

  const { tryOut } = await import(`${path}/client.js`)
  const codeFor = async (to) => (await app.mail(to)).code
  expect(await tryOut(document.servers[0].url, api.key, codeFor)).toEqual([
    'resend-too-soon',
    'approved',
    [],
    'invalid-request',
  ])
})
