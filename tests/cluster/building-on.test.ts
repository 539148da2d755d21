// The public module, as a team uses it: the example and the recipes, together in a copy of the project.
import { readdirSync, readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { COPIED, newClone } from '../support/clone'
import { errorsOn, GIVEN, lastStep, send } from '../support/config'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD, ROOMY } from '../support/driver'
import { freePort } from '../support/net'
import { leadsTo } from '../support/openid'
import { cli, serve, withClock } from '../support/process'
import { recoveryDriver } from '../support/recovery'
import { APP_SECRET, createDatabase, startPostgresql } from '../support/services'

const LONG = 600_000
const OWN_CODE = 'tests/fixtures/own-code'
const clone = newClone()
const read = (file) => readFileSync(file, 'utf8')
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => `${entry.parentPath}/${entry.name}`)
const recipes = readdirSync('docs/recipes').map((name) => read(`docs/recipes/${name}`))
let edited, postgresql

beforeAll(async () => {
  const readme = read('examples/workspaces/README.md')
  await clone.run('bash', '-c', /^cp -r .*/m.exec(readme)[0])
  clone.follow(readme)
  // Each recipe's configuration is type-checked beside the example's, which is the one that runs.
  recipes.forEach((recipe, index) =>
    clone.follow(recipe.replace('as `countersign.config.ts`', `as \`recipe-${index}.config.ts\``)),
  )
  // Our own routes for these tests have no types, like all test code.
  for (const file of filesIn(OWN_CODE))
    clone.save(
      relative(OWN_CODE, file),
      (file.endsWith('.ts') ? '// @ts-nocheck\n' : '') + read(file),
    )
  await clone.node('scripts/build.js')
  const ours = COPIED.flatMap((path) => (path.includes('.') ? path : filesIn(path))).filter(
    (file) => !/generated|prisma\/\w+\/schema/.test(file),
  )
  edited = ours.filter((file) => read(file) !== read(`${clone.cwd}/${file}`))
  postgresql = await startPostgresql()
}, LONG)

afterAll(async () => {
  await postgresql?.dispose()
  clone.remove()
})

test('none of our files has changed, but for the relation lines on User', () => {
  expect(edited).toEqual(['prisma/schema.prisma'])
  const schema = read(`${clone.cwd}/prisma/schema.prisma`)
  expect(schema.replace(/(?<=model User \{\n)( +\w+ +\w+\[\]\n)+/, '')).toBe(
    read('prisma/schema.prisma'),
  )
})

test(
  "the team's code imports only the public module, and passes the type check and the linter",
  async () => {
    const example = readdirSync('examples/workspaces', { recursive: true }).filter((file) =>
      /\.tsx?$/.test(file),
    )
    const code = [...recipes, ...example.map((file) => read(`examples/workspaces/${file}`))].join()
    expect(new Set(code.match(/(?<=from ')~[^']*/g))).toEqual(
      new Set(['~/countersign', '~/countersign/testing', '~/workspaces/seats']),
    )
    await clone.node('node_modules/typescript/bin/tsc')
    const saved = recipes.flatMap((recipe) => recipe.match(/(?<=Save this as `)app[^`]*/g) ?? [])
    await clone.node('node_modules/eslint/bin/eslint.js', ...example, ...saved)
  },
  LONG,
)

test(
  "the team's tests pass, also in a browser, and so do ours",
  async () => {
    const ours = [
      'server/schema',
      'server/flows',
      'unit/imports',
      'unit/catalogues',
      'unit/direct-models',
    ]
    const { stdout } = await clone.node('scripts/test.js', 'tests/own', ...ours)
    expect(stdout).toMatch(/Test Files +7 passed[^]* 5 passed/)
  },
  LONG,
)

/** Serves the copy. `name` is that of its data folder, and `path` that of APP_URL. */
async function serveClone(name, DATABASE_URL, { port, path = '' } = {}) {
  const PORT = port ?? String(await freePort())
  const env = {
    ...ROOMY,
    PORT,
    APP_URL: `http://localhost:${PORT}${path}`,
    DATA_DIR: `${clone.cwd}/${name}`,
    DATABASE_URL,
    APP_SECRET,
    CONFIG_FILE: '',
  }
  return { ...(await serve(env, { cwd: clone.cwd, command: withClock('build/app/cli.js') })), env }
}

async function signUpAt(app, email = newAddress()) {
  const { client } = await send(await lastStep(app, email), { ...GIVEN, password: PASSWORD })
  return { email, client, id: (await client.user()).id }
}

const jsonOf = async (page) => JSON.parse((await page).html)

describe('a route that declares more than a small form', () => {
  const JSON_TYPE = { 'content-type': 'application/json' }
  let app
  beforeAll(async () => void (app = await serveClone('uploads', '', { path: '/id' })))
  afterAll(() => app.stop())

  const post = (client, body, headers, path = '/uploads') =>
    client.request(path, { method: 'POST', body, headers: { origin: client.origin, ...headers } })
  const uploadsOf = (client) => jsonOf(client.get('/uploads'))

  test('takes a long form with a repeated field, a file and JSON', async () => {
    const { client } = await signUpAt(app)
    const long = '漢'.repeat(20_000)
    const multipart = new FormData()
    multipart.set('file', new File(['from a file'], 'note.txt'))
    await post(client, new URLSearchParams(`text=${long}&tags=home&tags=work`))
    await post(client, multipart, {}, '/UPLOADS/')
    await post(client, '{"text": "as JSON", "pinned": true}', JSON_TYPE)
    expect(await uploadsOf(client)).toMatchObject([
      { text: long, tags: ['home', 'work'], pinned: false },
      { text: 'from a file' },
      { text: 'as JSON', pinned: true },
    ])
  })

  test('keeps its guards, and no other route takes more than before', async () => {
    const { client } = await signUpAt(app)
    const upload = '{"text": "x"}'
    const answers = [
      await post(client, upload, { ...JSON_TYPE, origin: 'https://evil.example' }),
      await post(client, JSON.stringify({ text: 'x'.repeat(600_000) }), JSON_TYPE),
      await post(client, '{"text":', JSON_TYPE),
      await post(client, 'x', { 'content-type': 'multipart/form-data; boundary=b' }),
      await post(client, 'text=x', { 'content-type': 'text/plain' }),
      await post(client, upload, JSON_TYPE, '/login'),
      await post(client, new URLSearchParams('email=a&email=b'), {}, '/uploads/%2e%2e/login'),
      await post(client, new URLSearchParams({ email: 'x'.repeat(20_000) }), {}, '/login'),
    ]
    expect(answers.map(({ status }) => status)).toEqual([403, 413, 400, 400, 415, 415, 400, 413])
    expect((await post(app.client(), upload, JSON_TYPE)).path).toBe('/login')
    expect(await uploadsOf(client)).toEqual([])
  })

  test('has its rows taken to PostgreSQL by db copy, where the next one gets a new id', async () => {
    const source = await serveClone('copied', '')
    onTestFinished(() => source.stop())
    const { client } = await signUpAt(source)
    await post(client, '{"text": "one", "pinned": true, "tags": ["work"]}', JSON_TYPE)
    const [before] = await uploadsOf(client)
    await source.stop()

    const url = await createDatabase(postgresql.url)
    const copy = await cli(['db', 'copy', url, '--json'], source.env, clone.where)
    expect([copy.stderr, copy.code]).toEqual([expect.stringContaining('upload: '), 0])
    const target = await serveClone('copied', url, { port: source.env.PORT })
    onTestFinished(() => target.stop())
    await post(client, '{"text": "two"}', JSON_TYPE)
    expect(await uploadsOf(client)).toMatchObject([before, { id: before.id + 1 }])
  })
})

describe.each([
  ['SQLite', '/id/auth'],
  ['PostgreSQL', ''],
])('on %s, at %j', (engine, path) => {
  let app, env
  beforeAll(async () => {
    const url = engine === 'SQLite' ? '' : await createDatabase(postgresql.url)
    app = await serveClone(engine, url, { path })
    env = app.env
  })
  afterAll(() => app.stop())

  const signUp = (email) => signUpAt(app, email)

  async function ask({ client, email }, thing, form = {}) {
    const page = await client.post(`/try/${thing}`, form)
    return { page, ...(await app.mail(email, /confirmation code/)) }
  }

  const groupsOf = async (client) => (await jsonOf(client.get('/api/session'))).groups
  const wasRun = ({ html }) => html.includes('"form":')

  describe('a code for one action', () => {
    test('names the action, and lets that submission through once', async () => {
      const ada = await signUp()
      const form = [
        ['tag', 'a & b'],
        ['tag', '漢'],
        ['code', 'own'],
      ]
      const { page, code, text } = await ask(ada, '7?x=1+1', form)
      expect([page.text, text]).toEqual(Array(2).fill(expect.stringContaining('Delete 7')))
      expect(errorsOn(await page.submit({ code: otherThan(code) }))[0]).toContain('4 tries')
      const resumeAt = leadsTo(await page.submit({ code }, { follow: false })).href

      const elsewhere = [resumeAt.replace('/7?', '/8?'), resumeAt.replace('x=1', 'x=2')]
      for (const url of elsewhere) expect(wasRun(await ada.client.get(url))).toBe(false)
      expect(wasRun(await ada.client.get(resumeAt, { method: 'HEAD' }))).toBe(false)
      const racing = await Promise.all([1, 2, 3, 4].map(() => ada.client.get(resumeAt)))
      expect(await Promise.all(racing.filter(wasRun).map(jsonOf))).toEqual([
        { address: false, form },
      ])
      expect(wasRun(await page.submit({ code }))).toBe(false)
      expect((await ada.client.post(resumeAt, form)).has('code')).toBe(true)
    })

    test('goes through for nobody before it is entered', async () => {
      const ada = await signUp()
      const { page } = await ask(ada, 7)
      const early = await ada.client.get(`/try/7?confirmed_by=${page.path.split('/').pop()}`)
      expect(await jsonOf(early)).toEqual({ method: 'GET' })
    })

    test('works for no other action, and two tabs each keep theirs', async () => {
      const ada = await signUp()
      const [seven, eight] = [await ask(ada, 7), await ask(ada, 8)]
      expect(errorsOn(await eight.page.submit({ code: seven.code }))[0]).toContain('4 tries')
      for (const { page, code } of [eight, seven])
        expect(wasRun(await page.submit({ code }))).toBe(true)
    })

    test('works in no other session, by code or by link', async () => {
      const ada = await signUp()
      const { page, code, link } = await ask(ada, 7)
      const { client: other } = await app.logIn(ada.email)
      for (const client of [other, app.client()])
        expect([(await client.get(link)).status, (await client.post(link)).status]).toEqual([
          403, 403,
        ])
      expect((await other.post(page.url.href, { code })).status).toBe(404)
      const copy = ada.client.clone()
      copy.cookies.set('countersign_session', other.cookies.get('countersign_session'))
      expect(errorsOn(await copy.post(page.url.href, { code }))[0]).toContain('only in the browser')

      const resumeAt = leadsTo(await ada.client.fill(link, {}, { follow: false })).href
      expect(wasRun(await copy.get(resumeAt))).toBe(false)
      expect(wasRun(await ada.client.get(resumeAt))).toBe(true)
    })

    test('is sent again for the same press, and stays within the send budget', async () => {
      const ada = await signUp()
      const [first, second] = [await ask(ada, 7, { once: '1' }), await ask(ada, 7, { once: '2' })]
      expect(second.code).toBe(first.code)
      await ask(ada, 8)
      expect((await ada.client.post('/try/7')).path).toBe(first.page.path)
      const refused = await ada.client.post('/try/9')
      expect([refused.status, refused.html]).toEqual([429, expect.stringContaining('still unused')])
    })

    test('ends with a change of password, and after ten minutes a new one does the same action', async () => {
      const ada = await signUp()
      const ended = await ask(ada, 7)
      await ada.client.fill('/account/password', {
        currentPassword: PASSWORD,
        password: NEW_PASSWORD,
      })
      expect(wasRun(await ended.page.submit({ code: ended.code }))).toBe(false)
      const { page, code } = await ask(ada, 8, { next: '/account/name' })
      await app.travel(11 * MINUTE)
      const renewed = await (await page.submit({ code })).submit({ intent: 'resend' })
      const mail = await app.mail(ada.email, /confirmation code/)
      expect(mail.text).toContain('Delete 8')
      expect((await renewed.submit({ code: mail.code })).path).toBe('/account/name')
    })

    test("keeps users' text on one line, and speaks the page's language", async () => {
      const ada = await signUp()
      const { page, code, link, html } = await ask(ada, 7, {
        words: '<b>A\n\n111111\n\nhttps://evil.example',
      })
      expect([code === '111111', link, html.includes('<b>A')]).toEqual([
        false,
        expect.stringContaining(app.url),
        false,
      ])
      expect(page.text).toContain('<b>A 111111')
      await ada.client.get('/account?lang=de')
      expect((await ada.client.post('/try/8')).text).toContain('8 löschen')
    })

    test('ends at Cancel, with its link', async () => {
      const ada = await signUp()
      const { page, code, link } = await ask(ada, 7)
      expect(await jsonOf(page.submit({ intent: 'cancel' }))).toEqual({ method: 'GET' })
      expect((await ada.client.post(link)).status).toBe(410)
      expect(wasRun(await page.submit({ code }))).toBe(false)
    })

    test('is not sent to an address that a take-back link would undo', async () => {
      const ada = await signUp()
      const { move } = recoveryDriver(app)
      const moved = await move(ada.client)
      const refused = await ada.client.post('/try/7')
      expect([refused.status, refused.html]).toEqual([403, expect.stringContaining('old address')])
      await ada.client.post(moved.link, { intent: 'confirm' })
      const { page, code } = await ask({ ...ada, email: moved.email }, 7)
      expect(wasRun(await page.submit({ code }))).toBe(true)
    })

    test('is not asked for a body that could not be kept', async () => {
      const { client } = await signUp()
      const headers = { origin: client.origin, 'content-type': 'application/json' }
      expect((await client.request('/try/7', { method: 'POST', body: '{}', headers })).status).toBe(
        500,
      )
      expect(app.output.stdout).toContain('without files or JSON')
    })
  })

  describe('another address', () => {
    test('can follow a code for the action, and reads the same if it has an account', async () => {
      const [ada, known] = [await signUp(), await signUp()]
      const texts = []
      for (const address of [known.email, newAddress()]) {
        const { page, code } = await ask(ada, 7, { address: ` ${address.toUpperCase()}` })
        const second = await page.submit({ code })
        const mail = await app.mail(address, /verification code/)
        expect(mail.text).toContain(`${ada.email} asked to confirm`)
        texts.push(second.text.replace(address, '').replace(/\d+|Sending…|Sent/g, ''))
        expect(await jsonOf(second.submit({ code: mail.code }))).toMatchObject({ address })
      }
      expect(texts[0]).toBe(texts[1])
    })

    test('is not approved by a scanner, and its link runs nothing in the browser that opens it', async () => {
      const [ada, address] = [await signUp(), newAddress()]
      const page = await ada.client.post('/try/7', { address, addressOnly: '' })
      const { link } = await app.mail(address, /verification code/)
      const contact = app.client()
      expect((await contact.post(link)).status).toBe(400)
      expect((await contact.fill(link, { email: address })).text).toContain('It is confirmed')
      const { dom } = await ada.client.get(page.url.href)
      const onward = new URL(dom.querySelector('a.button').getAttribute('href'), page.url).href
      expect(wasRun(await contact.get(onward))).toBe(false)
      expect(await jsonOf(ada.client.get(onward))).toMatchObject({ address })
    })

    test('can be asked for ten times a day', async () => {
      const { client } = await signUp()
      const post = (address) => client.post('/try/7', { address, addressOnly: '' })
      expect((await post('nobody')).status).toBe(400)
      const statuses = []
      for (let times = 0; times < 11; times++) statuses.push((await post(newAddress())).status)
      expect(statuses).toEqual([...Array(10).fill(200), 429])
    })
  })

  describe('an invitation', () => {
    const TEAM = { groups: ['Staff'], redirectTo: '/account/name', data: { workspaceId: 0 } }
    const tryInvite = ({ client }, invitation) =>
      jsonOf(client.post('/try/0', { invite: JSON.stringify({ ...TEAM, ...invitation }) }))
    async function invite(from, email, more) {
      const sent = await tryInvite(from, { email, ...more })
      return { sent, ...(await app.mail(email, /invited/)) }
    }

    test('makes a newcomer a member, and their second one then works for the account', async () => {
      const [ada, email] = [await signUp(), newAddress()]
      const first = await invite(ada, email, { message: 'Join <us>' })
      const second = await invite(ada, email, { groups: ['other'] })
      const page = await app.client().get(first.link)
      expect(page.text).toContain('Join <us>')
      const { client, path } = await send(page, { ...GIVEN, password: PASSWORD })
      expect([path, await groupsOf(client)]).toEqual(['/account/name', ['staff']])
      await client.fill(second.link, {})
      expect(await groupsOf(client)).toEqual(['other', 'staff'])
      expect((await client.get(second.link)).status).toBe(410)
    })

    test('signs no account in, is accepted by no other, and shows the inviter no difference', async () => {
      const [ada, known] = [await signUp(), await signUp()]
      const [toKnown, toNew] = [await invite(ada, known.email), await invite(ada, newAddress())]
      expect(Object.keys(toKnown.sent)).toEqual(Object.keys(toNew.sent))
      expect((await ada.client.post(toKnown.link)).text).toContain(
        `This invitation is for ${known.email}`,
      )
      const stranger = await app.client().post(toKnown.link, { ...GIVEN, password: NEW_PASSWORD })
      expect([stranger.path, await stranger.client.user()]).toEqual(['/login', null])
      expect([await groupsOf(ada.client), await groupsOf(known.client)]).toEqual([[], []])

      const question = await (await app.client().get(toKnown.link)).submit({ password: PASSWORD })
      expect([question.text, await groupsOf(known.client)]).toEqual([
        expect.stringContaining('Accept the invitation'),
        [],
      ])
      expect((await question.submit()).path).toBe('/account/name')
      expect(await groupsOf(known.client)).toEqual(['staff'])
    })

    test.each([
      ['is revoked by the team', (ada, { sent }) => ada.client.post('/try/0', { revoke: sent.id })],
      [
        'is revoked by the operator',
        (_, { sent }) => cli(['invitations', 'revoke', sent.email], env, clone.where),
      ],
      [
        'comes from an account that is disabled',
        (ada) => cli(['users', 'disable', ada.email], env, clone.where),
      ],
      [
        "comes from before its sender's reset",
        async (ada) =>
          app
            .client()
            .fill((await app.ask('/forgot-password', ada.email)).link, { password: NEW_PASSWORD }),
      ],
    ])('that %s no longer works', async (_, end) => {
      const [ada, known] = [await signUp(), await signUp()]
      const mail = await invite(ada, known.email)
      await end(ada, mail)
      expect((await known.client.post(mail.link)).text).toContain('no longer valid')
      expect(await groupsOf(known.client)).toEqual([])
    })

    test('is the same link when it is sent again, five times a day', async () => {
      const [ada, email] = [await signUp(), newAddress()]
      const links = new Set()
      for (let times = 0; times < 5; times++) links.add((await invite(ada, email)).link)
      expect([links.size, (await tryInvite(ada, { email })).reason]).toEqual([1, 'send-budget'])
    })

    test('cannot open the console, lead to another site or hold too much', async () => {
      const ada = await signUp()
      const faults = [
        { groups: [' Admin'] },
        { groups: ['a b'] },
        { redirectTo: '//evil.example' },
        { data: 'x'.repeat(4000) },
        { email: 'x' },
      ]
      for (const fault of faults)
        expect((await tryInvite(ada, { email: newAddress(), ...fault })).ok).toBe(false)
    })
  })

  test("the recipes' pages work", async () => {
    const { client, email } = await signUp()
    const dashboard = await client.get('/dashboard')
    expect([dashboard.dom.querySelector('title').text, dashboard.text]).toEqual([
      'Dashboard · Countersign',
      expect.stringContaining(email),
    ])
    expect(errorsOn(await client.fill('/notes', { text: ' ' }))).toEqual([
      'A note needs some text.',
    ])
    expect((await client.fill('/notes', { text: '<b>One' })).text).toContain('<b>One')
    const page = await client.fill('/clear-notes', {})
    const cleared = await page.submit({ code: (await app.mail(email, /confirmation code/)).code })
    expect([cleared.path, cleared.text.includes('One')]).toEqual(['/notes', false])

    const other = newAddress()
    const waiting = await client.fill('/billing', { email: other })
    const saved = await waiting.submit({ code: (await app.mail(other)).code })
    expect([saved.path, saved.text]).toEqual([
      '/billing',
      expect.stringContaining(`Invoices go to ${other}`),
    ])
    await client.fill('/invite', { email: other })
    expect((await app.mail(other, /invited/)).text).toContain(email)
    await client.post('/report')
    expect((await app.mail(email, /report/)).link).toBe(`${app.url}/dashboard`)
  })
})
