import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { newInstallation, useApp } from '../support/app'
import { addClient, CALLBACK } from '../support/openid'
import { cli, serve } from '../support/process'

const app = useApp()
const clients = (args, options) => cli(['clients', ...args], app.env, options)
const add = (args, options) =>
  clients(['add', 'Wiki', '--redirect-uri', CALLBACK, ...args], options)

async function accepts(id, secret) {
  const response = await fetch(`${app.url}/oidc/introspect`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}` },
    body: new URLSearchParams({ token: 'none' }),
  })
  return response.ok
}

test('a secret is printed once, and stops working when it is rotated', async () => {
  const added = (await add(['--id', 'wiki', '--json'])).json()
  expect(added).toEqual({ clientId: 'wiki', clientSecret: expect.stringMatching(/^css_\w{32}$/) })
  expect(await accepts('wiki', added.clientSecret)).toBe(true)
  for (const flags of [[], ['--json']])
    expect((await clients(['list', ...flags])).stdout).not.toMatch(/css_|secret/i)
  const { clientSecret } = (await clients(['rotate-secret', 'wiki', '--json'])).json()
  expect(await accepts('wiki', added.clientSecret)).toBe(false)
  expect(await accepts('wiki', clientSecret)).toBe(true)
  expect((await add(['--id', 'wiki'])).stderr).toContain('exists already')
})

test('a secret can come from a file, as any editor saves it, or from standard input', async () => {
  const secret = 'Zm9v+YmFy/YmF6+cXV4Zm9vYmFyYmF6cXV4Zm9vYmE='
  const file = `${app.env.DATA_DIR}/client-secret`
  writeFileSync(file, `\ufeff${secret}\r\n`)
  expect((await add(['--id', 'file', '--secret-file', file])).stdout).not.toContain(secret)
  await add(['--id', 'piped', '--secret-stdin'], { input: `${secret}\n` })
  expect([await accepts('file', secret), await accepts('piped', secret)]).toEqual([true, true])
  expect(await accepts('file', encodeURIComponent(secret))).toBe(true)
  expect((await add(['--secret-stdin'], { input: 'hunter2' })).stderr).toContain('32 to 256')
})

test('an update replaces what it names and keeps the rest', async () => {
  const { id, signIn } = await addClient(app, ['--group', 'staff', '--login-uri', CALLBACK])
  const redirect_uri = 'https://new.example.com/cb'
  const changes = ['--redirect-uri', redirect_uri, '--no-group', '--name', 'Charts', '--json']
  expect((await clients(['update', id, ...changes])).json()).toMatchObject({
    name: 'Charts',
    redirectUris: [redirect_uri],
    groups: [],
    loginUri: CALLBACK,
    public: false,
  })
  const { client } = await app.signUp()
  expect((await signIn(client, { redirect_uri })).id_token).toBeTruthy()
  await expect(signIn(client)).rejects.toThrow('invalid_redirect_uri')
})

test('a client that is removed and added again has none of its old tokens', async () => {
  const first = await addClient(app, ['--id', 'again'])
  const tokens = await first.signIn((await app.signUp()).client)
  await clients(['remove', 'again'])
  expect(await (await addClient(app, ['--id', 'again'])).works(tokens)).toBe(false)
})

test.each([
  [['--redirect-uri', 'app.example.com/cb'], 'is not a whole URL'],
  [['--redirect-uri', 'localhost:3000/cb'], 'is not a whole URL'],
  [['--redirect-uri', 'https://*.example.com/cb'], 'matched exactly'],
  [['--redirect-uri', 'https://app.example.com/#cb'], 'has a fragment'],
  [['--redirect-uri', 'https://app.example.com/a b'], 'has a space'],
  [['--redirect-uri', 'javascript://%0aalert(1)', '--public'], 'no app can use'],
  [
    ['--public', '--redirect-uri', 'a.b:/cb', '--login-uri', 'http://a.example/'],
    'a second client',
  ],
  [['--public', '--secret-stdin'], 'cannot be used with'],
  [['--secret-file', 'missing'], 'cannot be read'],
  [['--id', 'my app'], 'An id has'],
])('%s is refused with its cause', async (args, cause) => {
  expect(await add(args)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) })
})

test('a client with only the URI of a native app cannot have a secret', async () => {
  expect(await clients(['add', 'Phone', '--redirect-uri', 'com.example.app:/cb'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Make the client public'),
  })
})

test('an empty group and plain http get a warning', async () => {
  const { code, stderr } = await add(['--group', 'stafff', '--redirect-uri', 'http://wiki.lan/cb'])
  expect([code, stderr]).toEqual([0, expect.stringMatching(/no members yet[^]*not https/)])
})

test('the library is loaded only once a client exists, and leaves the log as JSON', async ({
  onTestFinished,
}) => {
  const { env, folder } = await newInstallation({ NODE_DEBUG: 'esm' })
  const server = await serve(env)
  onTestFinished(() => server.stop().then(folder.remove))
  const { client } = await server.signUp()
  await client.get('/oidc/auth')
  expect(/node_modules\/(oidc-provider|openid-client)\//.test(server.output.stderr)).toBe(false)

  const before = server.output.stdout.length
  const grafana = await addClient({ ...server, env: { ...env, NODE_DEBUG: '' } })
  await grafana.works(await grafana.signIn(client, { scope: 'openid offline_access' }))
  await client.get('/oidc/logout')
  expect(server.output.stderr.includes('node_modules/oidc-provider/')).toBe(true)
  expect(server.output.stdout.slice(before)).toMatch(/^(\{.*\}\n)+$/)
})
