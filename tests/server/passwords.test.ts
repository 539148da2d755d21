import { createHash } from 'node:crypto'
import { expect, onTestFinished, test } from 'vitest'
import { MINUTE, SECOND } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { localServer } from '../support/net'

const app = useApp()

test('a refused password gets its reason, is not sent back, and never spends the link', async () => {
  const { link } = await app.ask('/signup', 'augusta.king@example.com')
  const form = await app.client().get(link)
  for (const [password, reason] of [
    ['', 'Enter a password'],
    ['kettle🌍moon', 'at least 12 characters'],
    ['k'.repeat(257), 'at most 256 characters'],
    ['password1234', 'too common'],
    ['qwertyuiop123', 'too common'],
    ['aaaaaaaaaaaaaaaa', 'too common'],
    ['augusta.king@example.com', 'your email address'],
    ['King-Augusta-1815', 'your email address'],
    ['Countersign2026!', 'the name “Countersign”'],
  ]) {
    const page = await form.submit({ password, name: 'Kept' })
    expect(page).toMatchObject({ status: 400, text: expect.stringContaining(reason) })
    expect(page.dom.querySelector('[name=name]').getAttribute('value')).toBe('Kept')
    expect(page.html).not.toContain('password1234')
  }
  expect((await form.submit({ password: 'only lower case words here' })).path).toBe('/account')
})

test('a common password is refused though it looks random, in any case', async () => {
  const form = await app.client().get((await app.ask('/signup', newAddress())).link)
  // The first is near the top of the list, and the last is about its 3,000th of this length.
  for (const password of ['Hd764nW5d7E1vb1', 'SleepyHollow', 'Fyyf20050427'])
    expect((await form.submit({ password })).text).toContain('too common')
  expect((await form.submit({ password: 'd764nW5d7E1vb1' })).path).toBe('/account')
})

test.each([
  ['outer spaces', `  ${PASSWORD} `, PASSWORD],
  ['capitals', PASSWORD.toUpperCase(), PASSWORD],
  ['emoji', '🦊🌵🎻🧭🪁🍋🛶🧵🪐🦉🥁🌋', '🦊🌵🎻🧭🪁🍋🛶🧵🪐🦉🥁🌊'],
  ['256 characters', `${PASSWORD}${'🌵'.repeat(233)}a`, `${PASSWORD}${'🌵'.repeat(233)}b`],
])('a password with %s is taken exactly', async (_, password, nearly) => {
  const { email } = await app.signUp({ password })
  expect((await app.logIn(email, nearly)).status).toBe(400)
  expect((await app.logIn(email, password)).path).toBe('/account')
})

test('an accent is the same composed or decomposed', async () => {
  const { email } = await app.signUp({ password: `caf\u00e9 ${PASSWORD}` })
  expect((await app.logIn(email, `cafe\u0301 ${PASSWORD}`)).path).toBe('/account')
})

test('wrong passwords slow an address down across browsers, but never its link or its reset', async () => {
  const { email } = await app.signUp()
  for (let i = 0; i < 10; i++) expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
  const slowed = await app.logIn(email)
  expect(slowed).toMatchObject({
    status: 429,
    text: expect.stringMatching(/Try again in \d+ seconds, or use a sign-in link/),
  })
  travel(15 * SECOND)
  expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
  expect(Number((await app.logIn(email)).headers.get('retry-after'))).toBeGreaterThan(15)

  const magic = await app.ask('/magic-link', email)
  expect((await magic.page.submit({ code: magic.code })).path).toBe('/account')
  const reset = await app.ask('/forgot-password', email)
  await reset.client.fill(reset.link, { password: NEW_PASSWORD })
  await reset.client.post('/logout')
  expect((await app.logIn(email, NEW_PASSWORD, reset.client)).path).toBe('/account')
})

test('the wait for a password is never longer than 15 minutes', async () => {
  const { email } = await app.signUp()
  for (let i = 0; i < 20; i++) {
    expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
    travel(15 * MINUTE)
  }
  expect((await app.logIn(email)).path).toBe('/account')
})

test('a hash is made anew at sign-in when the cost has grown', async () => {
  const own = await startApp()
  const { email } = await own.signUp()
  await own.restart({ PASSWORD_HASH_PASSES: '3' })
  const pages = await Promise.all([own.logIn(email), own.logIn(email)])
  expect(pages.map(({ path }) => path)).toEqual(['/account', '/account'])
  expect((await own.read((tx) => tx.user.findFirst())).passwordHash).toContain('m=19456,t=3')
})

test('a flood of passwords is answered 503, at no cost to the addresses in it', async () => {
  const own = await startApp({ PASSWORD_HASH_PASSES: '20' })
  const pages = await Promise.all(
    Array.from({ length: 240 }, () =>
      own.client().post('/login', { email: newAddress(), password: PASSWORD }),
    ),
  )
  const busy = pages.filter(({ status }) => status === 503)
  expect(new Set(busy.map(({ headers }) => headers.get('retry-after')))).toEqual(new Set(['2']))
  expect(await own.read((tx) => tx.charge.count())).toBe(240 - busy.length)
})

test('the Pwned Passwords check sends five characters of a hash, and fails open', async () => {
  const digest = (password) => createHash('sha1').update(password).digest('hex').toUpperCase()
  const asked = []
  let mode = 'up'
  const api = await localServer((request, response) => {
    asked.push(request.url)
    if (mode === 'up')
      response.end(`${digest(NEW_PASSWORD).slice(5)}:0\r\n${digest(PASSWORD).slice(5)}:42`)
    if (mode === 'broken') response.writeHead(500).end()
  })
  onTestFinished(api.close)
  const own = await startApp({ PWNED_PASSWORDS: 'true', PWNED_PASSWORDS_URL: api.url })
  await expect(own.signUp()).rejects.toThrow(/data breach/)
  expect(asked).toEqual([`/range/${digest(PASSWORD).slice(0, 5)}`])
  await own.signUp({ password: NEW_PASSWORD })
  for (mode of ['broken', 'hanging']) await own.signUp()
  expect(own.log.filter((line) => line.includes('went unchecked'))).toHaveLength(2)
})

test.each([
  [
    'on the account page',
    ({ client }) => client.get('/account/password'),
    { currentPassword: PASSWORD },
  ],
  [
    "by a reset's link",
    async ({ email }) => app.client().get((await app.ask('/forgot-password', email)).link),
    {},
  ],
  [
    "by a reset's code",
    async ({ email }) => {
      const { page, code } = await app.ask('/forgot-password', email)
      return page.submit({ code })
    },
    {},
  ],
])(
  'the present password is refused as the new one %s, and the form still works',
  async (_, open, more) => {
    const form = await open(await app.signUp())
    const refused = await form.submit({ ...more, password: PASSWORD })
    expect([refused.status, refused.text]).toEqual([
      400,
      expect.stringContaining('password that you have now'),
    ])
    expect((await refused.submit({ ...more, password: NEW_PASSWORD })).path).toBe('/account')
  },
)
