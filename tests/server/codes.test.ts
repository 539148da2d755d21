import { afterEach, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { makeCode, newSettings } from '~/verification/totp'
import { startApp, useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { newAddress, otherThan, PASSWORD } from '../support/driver'

const app = useApp()
afterEach(thaw)

async function guessWrong({ page, code }, times) {
  let last
  for (let i = 0; i < times; i++) last = await page.submit({ code: otherThan(code) })
  return last
}

/** Wrong guesses by strangers, five to a code. */
async function besiege(on, email, guesses) {
  for (let round = 0; round < guesses / 5; round++) {
    await guessWrong(await on.ask(round % 2 ? '/magic-link' : '/forgot-password', email), 5)
  }
}

describe.each([
  ['/signup', 30, '/onboarding'],
  ['/magic-link', 10, '/account'],
  ['/forgot-password', 10, '/reset-password'],
])('a code from %s', (path, minutes, next) => {
  test.each([
    ['as a step begins', 0],
    ['a millisecond before the step ends', -1],
  ])(`made %s lives exactly ${minutes} minutes`, async (_, offset) => {
    const addresses = []
    for (let i = 0; i < 2; i++)
      addresses.push(path === '/signup' ? newAddress() : (await app.signUp()).email)
    freeze(Math.ceil(Date.now() / HOUR + 1) * HOUR + offset)
    const [early, late] = [await app.ask(path, addresses[0]), await app.ask(path, addresses[1])]
    travel(minutes * MINUTE - 1)
    expect((await early.page.submit({ code: early.code })).path).toBe(next)
    travel(1)
    expect(await late.page.submit({ code: late.code })).toMatchObject({
      status: 410,
      text: expect.stringContaining('expired'),
    })
    expect((await late.client.get(late.link)).status).toBe(410)
  })
})

test('the code of the next TOTP step is not accepted', async () => {
  const email = newAddress()
  freeze(Math.ceil(Date.now() / HOUR + 1) * HOUR - SECOND)
  const { page } = await app.ask('/signup', email)
  const row = await app.read((tx) => tx.verification.findFirst({ where: { target: email } }))
  travel(2 * SECOND)
  const { code } = await makeCode({
    ...row,
    secret: app.server.app.keyring.open(row.secret, row.id),
  })
  expect((await page.submit({ code })).text).toContain('not right')
})

test('a row made under other settings still verifies', async () => {
  const email = newAddress()
  const { page } = await app.ask('/signup', email)
  const old = newSettings('SHA-512', 8, 45)
  const { code, step } = await makeCode(old)
  const id = page.path.split('/').at(-1)
  const secret = app.server.app.keyring.seal(old.secret, id)
  await app.write((tx) => tx.verification.update({ where: { id }, data: { ...old, secret, step } }))
  travel(20 * MINUTE)
  expect((await page.submit({ code })).path).toBe('/onboarding')
})

test('a code works only in the browser that asked, and only for its own request', async () => {
  const { email } = await app.signUp()
  const mine = await app.ask('/magic-link', email)
  const strangers = await app.ask('/magic-link', email)
  const reset = await app.ask('/forgot-password', email, mine.client)
  expect((await strangers.client.post(mine.page.path, { code: mine.code })).status).toBe(404)
  expect((await strangers.client.get(mine.page.path)).html).not.toContain(email)
  expect((await strangers.page.submit({ code: mine.code })).text).toContain('not right')
  expect((await reset.page.submit({ code: mine.code })).text).toContain('not right')
  await guessWrong(strangers, 5)
  expect((await mine.page.submit({ code: mine.code })).path).toBe('/account')
  expect((await strangers.client.get(strangers.link)).text).toContain('no longer valid')
})

describe('resending', () => {
  test('waits 30 seconds, sends the same code and link, and does not extend them', async () => {
    const email = newAddress()
    freeze()
    const first = await app.ask('/signup', email)
    travel(29 * SECOND)
    const early = await first.page.submit({ intent: 'resend' })
    expect([early.status, early.headers.get('retry-after')]).toEqual([429, '1'])
    travel(10 * MINUTE - 29 * SECOND)
    await first.page.submit({ intent: 'resend' })
    expect(await app.mail(email)).toMatchObject({
      code: first.code,
      link: first.link,
      text: expect.stringContaining('20 minutes'),
    })
    travel(20 * MINUTE)
    expect((await first.page.submit({ code: first.code })).status).toBe(410)
  })

  test.each([
    ['has expired', () => travel(31 * MINUTE)],
    ['has under two minutes left', () => travel(28.5 * MINUTE)],
    ['is locked', (asked) => guessWrong(asked, 5).then(() => travel(30 * SECOND))],
  ])('makes a new code when the old one %s', async (_, spoil) => {
    const email = newAddress()
    const first = await app.ask('/signup', email)
    await spoil(first)
    const page = await first.page.submit({ intent: 'resend' })
    const second = await app.mail(email)
    expect(second.link).not.toBe(first.link)
    expect((await page.submit({ code: second.code })).path).toBe('/onboarding')
  })
})

describe('asking again in the same browser', () => {
  const chargesOf = (email) =>
    app.read((tx) => tx.charge.count({ where: { budget: `guess:${email}` } }))

  test.each(['/signup', '/magic-link', '/forgot-password'])(
    'at %s mails the same code and link, and does not extend them',
    async (path) => {
      const email = path === '/signup' ? newAddress() : (await app.signUp()).email
      freeze()
      const first = await app.ask(path, email)
      travel(40 * SECOND)
      const second = await app.ask(path, email, first.client)
      expect([second.code, second.link, second.page.path]).toEqual([
        first.code,
        first.link,
        first.page.path,
      ])
      expect(second.page.text).toMatch(/same code again[^]*Expires in 2?9:20/)
      expect((await second.page.submit({ code: first.code })).hops[0].status).toBe(303)
    },
  )

  test('leads to the place that was asked for last, and refills no tries', async () => {
    const { email } = await app.signUp()
    const first = await app.ask('/magic-link?redirectTo=/account/email', email)
    await guessWrong(first, 3)
    const second = await app.ask('/magic-link?redirectTo=/account/name', email, first.client)
    expect((await guessWrong(second, 1)).text).toContain('1 try left')
    expect((await app.client().fill(first.link, { email })).path).toBe('/account/name')
  })

  test('does not tell a stranger that the owner has signed in meanwhile', async () => {
    const { email } = await app.signUp()
    const stranger = await app.ask('/magic-link', email)
    await app.client().fill((await app.ask('/magic-link', email)).link, { email })
    const again = await app.ask('/magic-link', email, stranger.client)
    expect(again.page.path).toBe(stranger.page.path)
    expect((await stranger.page.submit({ code: stranger.code })).text).toContain('not right')
    expect((await app.client().fill(again.link, { email })).path).toBe('/account')
  })

  test('after an account has moved to the address gets a code for that account', async () => {
    const [{ client }, email] = [await app.signUp(), newAddress()]
    const early = await app.ask('/magic-link', email)
    await client.post((await app.ask('/account/email', email, client)).link)
    const { page, code } = await app.ask('/magic-link', email, early.client)
    expect((await page.submit({ code })).path).toBe('/account')
  })

  test('for another account gives that account a code of its own', async () => {
    const [{ client }, other, wanted] = [await app.signUp(), await app.signUp(), newAddress()]
    const first = await app.ask('/account/email', wanted, client)
    await app.logIn(other.email, PASSWORD, client)
    const second = await app.ask('/account/email', wanted, client)
    expect((await second.page.submit({ code: first.code })).text).toContain('not right')
    await second.page.submit({ code: second.code })
    expect((await client.user()).email).toBe(wanted)
  })

  describe('in the last two minutes makes a new code', () => {
    async function askTwice() {
      const { email } = await app.signUp()
      freeze()
      const old = await app.ask('/magic-link', email)
      travel(8.5 * MINUTE)
      const fresh = await app.ask('/magic-link', email, old.client)
      expect(fresh.link).not.toBe(old.link)
      return { email, old, fresh }
    }

    test.each([
      ['old', 'fresh', 0],
      ['fresh', 'old', 0],
      ['fresh', 'old', 2 * MINUTE],
    ])('and the %s one works on the %s page after %i ms, at no cost', async (code, page, wait) => {
      const asked = await askTwice()
      travel(wait)
      expect((await asked[page].page.submit({ code: asked[code].code })).path).toBe('/account')
      expect(await chargesOf(asked.email)).toBe(0)
    })

    test('and a wrong guess counts once for each code that it could have hit', async () => {
      const { email, old, fresh } = await askTwice()
      await guessWrong(fresh, 2)
      expect(await chargesOf(email)).toBe(4)
      travel(1.5 * MINUTE)
      expect((await fresh.page.submit({ code: old.code })).text).toContain('2 tries left')
      expect(await chargesOf(email)).toBe(5)
    })

    test('and an old code that is locked stays locked', async () => {
      const { old, fresh } = await askTwice()
      await guessWrong(old, 5)
      travel(30 * SECOND)
      const page = await fresh.page.submit({ intent: 'resend' })
      expect((await page.submit({ code: old.code })).status).toBe(400)
    })
  })
})

describe('guessing', () => {
  test('five wrong guesses lock a code, its link still works, and the page says so', async () => {
    const asked = await app.ask('/signup', newAddress())
    expect((await guessWrong(asked, 4)).text).toContain('1 try left')
    await guessWrong(asked, 1)
    expect((await asked.page.submit({ code: asked.code })).text).toMatch(
      /locked[^]*link in the email still works/,
    )
    expect((await app.client().fill(asked.link, { password: PASSWORD })).path).toBe('/account')
  })

  test('input that cannot be a code costs nothing, and neither does a right one', async () => {
    const email = newAddress()
    const { page, code } = await app.ask('/signup', email)
    for (const typed of ['', '1', '12345', '1234567', 'abcdef', ' ', '12345x']) {
      expect((await page.submit({ code: typed })).text).toContain('Enter all 6 digits')
    }
    const wide = code.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit)))
    expect((await page.submit({ code: `${wide.slice(0, 3)} ${wide.slice(3)}\n` })).path).toBe(
      '/onboarding',
    )
    expect(await app.read((tx) => tx.charge.count({ where: { budget: `guess:${email}` } }))).toBe(0)
  })

  test('after ten wrong guesses at an address codes have nine digits for 30 days, across a restart', async () => {
    const own = await startApp()
    const { email } = await own.signUp()
    const short = await own.ask('/magic-link', email)
    await besiege(own, email, 10)
    await own.restart()
    expect((await short.page.submit({ code: short.code })).text).toContain(
      'six-digit codes are no longer checked',
    )

    travel(30 * SECOND)
    const page = await short.page.submit({ intent: 'resend' })
    const { code } = await own.mail(email)
    expect([code.length, page.text.includes('9-digit code')]).toEqual([9, true])
    expect((await page.submit({ code })).path).toBe('/account')
    travel(29 * DAY)
    expect((await own.ask('/magic-link', email)).code).toHaveLength(9)
    travel(DAY)
    expect((await own.ask('/magic-link', email)).code).toHaveLength(6)
  })

  test('after twenty in a day no code is checked, and the owner gets in by the link', async () => {
    const { email } = await app.signUp()
    await besiege(app, email, 20)
    const owner = await app.ask('/magic-link', email)
    expect((await owner.page.submit({ code: owner.code })).text).toMatch(
      /not checked for the next 24 hours[^]*link in the email still works/,
    )
    expect((await owner.client.fill(owner.link, {})).path).toBe('/account')
    travel(DAY)
    const later = await app.ask('/magic-link', email)
    expect((await later.page.submit({ code: later.code })).path).toBe('/account')
  })
})

describe('an inbox', () => {
  test('gets three unspent messages at most, resends included, and any of them lets the owner in', async () => {
    const { email } = await app.signUp()
    const stranger = await app.ask('/magic-link', email)
    await app.ask('/magic-link', email)
    travel(30 * SECOND)
    await stranger.page.submit({ intent: 'resend' })
    const { link } = await app.mail(email)

    const owner = app.client()
    expect(await owner.fill('/magic-link', { email })).toMatchObject({
      status: 429,
      text: expect.stringContaining('already in your inbox'),
    })
    expect((await owner.fill(link, { email })).path).toBe('/account')
    expect((await app.ask('/magic-link', email)).code).toBeDefined()
  })

  test('that is full sends an impatient owner back to the code they already have', async () => {
    const [client, email] = [app.client(), newAddress()]
    let asked
    for (let i = 0; i < 3; i++) asked = await app.ask('/signup', email, client)
    const page = await client.fill('/signup', { email })
    expect(page.text).toContain('already in your inbox')
    expect((await page.submit({ code: asked.code })).path).toBe('/onboarding')
  })

  test('gets one message at a time after ten in a day', async () => {
    const email = newAddress()
    for (let sent = 0; sent < 10; sent++) {
      if (sent % 3 === 0) travel(31 * MINUTE)
      await app.ask('/signup', email)
    }
    expect((await app.client().fill('/signup', { email })).status).toBe(429)
    travel(31 * MINUTE)
    await app.ask('/signup', email)
    expect((await app.client().fill('/signup', { email })).status).toBe(429)
    travel(DAY)
    for (let i = 0; i < 3; i++) await app.ask('/signup', email)
  })

  test('filled with "no account here" does not hold up its owner once they have signed up', async () => {
    const email = newAddress()
    for (let i = 0; i < 3; i++) await app.ask('/magic-link', email)
    await app.signUp({ email })
    expect((await app.ask('/magic-link', email)).code).toBeDefined()
  })
})
