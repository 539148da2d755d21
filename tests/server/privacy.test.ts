import { readdirSync, readFileSync } from 'node:fs'
import { afterEach, expect, test } from 'vitest'
import { MINUTE, SECOND } from '~/base/time'
import { tables } from '~/db/copy'
import { startApp, useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'

const app = useApp()
afterEach(thaw)

/** All that a stranger can see of an answer, less what is random. */
function visible(page, email) {
  const headers = [...page.headers].filter(([name]) => !['date', 'x-request-id'].includes(name))
  return JSON.stringify([page.hops, headers, page.html])
    .replaceAll(email.split('@')[0], 'NAME')
    .replace(/[0-9a-f]{8}-[0-9a-f-]{27}/g, 'ID')
    .replace(/[\w+/]{22}==/g, 'NONCE')
    .replace(/=[a-z2-7]{32};/g, '=TOKEN;')
}

/** Runs the same steps for an address with an account and for one without. */
async function expectAlike(steps) {
  const known = (await app.signUp()).email
  const seen = []
  for (const email of [known, newAddress()]) {
    freeze()
    seen.push((await steps(email, app.client())).map((page) => visible(page, email)))
  }
  expect(seen[0]).toEqual(seen[1])
}

test.each(['/signup', '/magic-link', '/forgot-password'])(
  '%s, its wrong guesses and its resends say nothing of an account',
  (path) =>
    expectAlike(async (email, client) => {
      const pages = []
      async function delivered(posted) {
        pages.push(posted)
        const url = posted.hops[0].location
        await expect
          .poll(async () => (await client.get(url)).html)
          .toContain('data-progress="sent"')
        return client.get(url)
      }
      let page = await delivered(await client.fill(path, { email }, { follow: false }))
      pages.push(page, await page.submit({ intent: 'resend' }))
      for (let round = 0; round < 2; round++) {
        for (let i = 0; i < 6; i++) pages.push(await page.submit({ code: '000000' }))
        travel(30 * SECOND)
        page = await delivered(await page.submit({ intent: 'resend' }, { follow: false }))
      }
      return [...pages, page, await app.client().fill(path, { email })]
    }),
)

test('/login and its slowdown say nothing of an account', () =>
  expectAlike(async (email, client) => {
    const pages = []
    for (let i = 0; i < 12; i++) pages.push(await app.logIn(email, NEW_PASSWORD, client))
    expect(pages.at(-1).status).toBe(429)
    return pages
  }))

test("a stranger's code page does not change when the owner signs in", async () => {
  const { email } = await app.signUp()
  freeze()
  const stranger = await app.ask('/magic-link', email)
  const status = async () => (await stranger.client.get(`${stranger.page.path}/status`)).html
  await expect.poll(status).toContain('"sent"')
  const before = await status()
  const owner = await app.ask('/magic-link', email)
  await owner.page.submit({ code: owner.code })
  expect(await status()).toBe(before)
})

test("nor does what it says about asking again, once the stranger's code is locked", async () => {
  const { email, client } = await app.signUp()
  freeze()
  const stranger = await app.ask('/magic-link', email)
  for (let i = 0; i < 2; i++) await app.ask('/magic-link', email, stranger.client)
  for (let i = 0; i < 5; i++) await stranger.page.submit({ code: '000000' })
  const status = async () => (await stranger.client.get(`${stranger.page.path}/status`)).html
  await expect.poll(status).toContain('"progress":"sent"')
  const before = await status()
  await client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
  expect([before, await status()]).toEqual([expect.stringContaining('in 10 minutes'), before])
})

test.each([
  ['signed in by mail', '/magic-link', ({ link }, email) => app.client().post(link, { email })],
  [
    'reset the password',
    '/forgot-password',
    ({ link }) => app.client().post(link, { password: NEW_PASSWORD }),
  ],
])("a stranger's resend does not tell that the owner has %s", (_, path, finish) =>
  expectAlike(async (email, client) => {
    const { page } = await app.ask(path, email, client)
    await page.submit({ code: '000000' })
    const owners = await app.ask(path, email)
    if (owners.code) await finish(owners, email)
    travel(MINUTE)
    const resent = await page.submit({ intent: 'resend' }, { follow: false })
    expect(resent.hops[0].location).toBe(`${page.path}?done=resent`)
    const status = async () => client.get(`${page.path}/status`)
    await expect.poll(async () => (await status()).html).toContain('"sent"')
    return [resent, await status(), await page.submit({ code: '000000' })]
  }),
)

test('resending a code that was ended mails one that works, and the ended one stays dead', async () => {
  const { email, client } = await app.signUp()
  const ended = await app.ask('/magic-link', email)
  await client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
  travel(MINUTE)
  await ended.page.submit({ intent: 'resend' })
  const { code } = await app.mail(email)
  expect((await ended.client.post(ended.link)).status).toBe(404)
  expect((await ended.page.submit({ code: ended.code })).text).toContain('not right')
  expect((await ended.page.submit({ code })).path).toBe('/account')
})

test('asking to move to an address says nothing of its account', () =>
  expectAlike(async (email) => {
    const { client } = await app.signUp()
    const posted = await client.fill('/account/email', { email }, { follow: false })
    await expect
      .poll(async () => (await client.get(posted.hops[0].location)).html)
      .toContain('data-progress="sent"')
    return [posted, await client.post(posted.hops[0].location, { code: '000000' })]
  }))

test('after a full run, neither the database nor the log holds a code, token, key or password', async () => {
  const own = await startApp({ LOG_LEVEL: 'debug' })
  const { email, client } = await own.signUp()
  const moved = newAddress()
  const secrets = [PASSWORD, NEW_PASSWORD]
  const reset = await own.ask('/forgot-password', email)
  for (const link of [
    `${reset.link}%`,
    `${reset.link}/x/y`,
    reset.link.replace('/link', '/%6cINK'),
    reset.link.replace('/link', '/x'),
  ])
    await client.get(link)
  await client.fill(reset.link, { password: NEW_PASSWORD })
  await own.logIn(email, PASSWORD)

  const key = (await client.get('/account/two-factor')).dom
    .querySelector('.key')
    .text.replaceAll(' ', '')
  const { recoveryCodes } = await turnOnAuthenticator(client)
  secrets.push(
    key,
    ...recoveryCodes,
    ...recoveryCodes.map((code) => code.replaceAll('-', '').toUpperCase()),
  )
  const change = await own.ask('/account/email', moved, client)
  // A link that needs a sign-in travels as the place to return to.
  const detour = await own.client().get(change.link)
  await own.ask(`/magic-link${detour.url.search}`, email)
  await detour.submit({ email, password: NEW_PASSWORD })
  const dump = () =>
    own.read(async (tx) =>
      JSON.stringify(await Promise.all(tables.map((table) => tx[table].findMany()))),
    )
  const midway = await dump()
  await change.page.submit({ code: change.code })
  await own.mail(email, /address was changed/)
  travel(MINUTE)

  const mails = [...(await own.mails(email)), ...(await own.mails(moved))]
  const tokens = mails.flatMap(({ link }) => /\/link\/(\w+)/.exec(link)?.[1] ?? [])
  const codes = mails.flatMap(({ code }) => code ?? [])
  expect([tokens.length, codes.length]).toEqual([6, 4])
  secrets.push(
    ...tokens,
    ...client.cookies.values(),
    own.env.APP_SECRET ?? readFileSync(`${own.env.DATA_DIR}/secret`, 'utf8').trim(),
  )

  const files = readdirSync(own.env.DATA_DIR).filter((name) => name !== 'secret')
  const stored = [
    midway,
    await dump(),
    own.log.join(''),
    ...files.map((name) => readFileSync(`${own.env.DATA_DIR}/${name}`, 'latin1')),
  ].join('\n')
  expect(stored).toContain('$argon2id$v=19$m=19456,t=2,p=1$')
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([])
  // Six digits turn up by chance inside ids, so those are taken out.
  const withoutIds = stored.replace(/[0-9a-f]{8}-[0-9a-f-]{27}/g, '')
  expect(codes.filter((code) => new RegExp(`(?<!\\d)${code}(?!\\d)`).test(withoutIds))).toEqual([])
})
