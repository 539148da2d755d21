// Which changes open a take-back link, and what using one does.
import { afterEach, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD } from '../support/driver'
import { newPasskey, recoveryCodesOn, turnOnAuthenticator } from '../support/factors'
import { recoveryDriver } from '../support/recovery'
import { storedState } from '../support/tables'

const app = useApp()
const { leakedAccount, linkIn, move, useLink, signInByMail } = recoveryDriver(app)
const REPLACE = '/account/two-factor?replace'
const THIEFS_PASSWORD = 'a thief chose these words'
afterEach(thaw)

describe.each([
  ['setting up an authenticator', /app was set up/, (client) => turnOnAuthenticator(client)],
  ['adding a passkey', /passkey was added/, (client) => newPasskey(app.url).add(client)],
  [
    'deleting the account',
    /was deleted/,
    (client, email) => client.fill('/account/delete', { email }),
  ],
])('%s', (_, subject, change) => {
  test('with the password alone can be undone for exactly seven days', async () => {
    freeze()
    const [early, late] = [await leakedAccount(), await leakedAccount()]
    for (const account of [early, late]) {
      await change(account.thief, account.email)
      account.link = await linkIn(account.email, subject)
    }
    travel(7 * DAY - 1)
    const page = await useLink(early.link)
    expect(await page.client.user()).toMatchObject({ id: early.id, email: early.email })
    expect(await early.thief.user()).toBeNull()
    expect((await app.logIn(early.email, PASSWORD)).status).toBe(400)
    expect((await app.logIn(early.email, NEW_PASSWORD)).path).toBe('/account')
    expect(await storedState(app, early.id)).toMatchObject({ passkeys: [], recoveryCodes: [] })
    expect((await app.client().get(early.link)).text).toContain('already been used')

    travel(1)
    expect(await app.client().post(late.link, { password: NEW_PASSWORD })).toMatchObject({
      status: 410,
      text: expect.stringMatching(/expired[^]*recover your account/),
    })
  })

  test.each([
    ['signing up by the link', 'no', ({ owner }) => owner],
    [
      'signing up by a typed code',
      'a',
      async (account) => {
        const { email, client } = await app.signUp({ byCode: true })
        Object.assign(account, { email, id: (await client.user()).id })
        return client
      },
    ],
    [
      'a passkey that a link would remove',
      'a',
      async ({ thief, email }) => {
        const passkey = newPasskey(app.url)
        await passkey.add(thief)
        await app.mail(email, /passkey was added/)
        return (await passkey.signIn(app.client())).client
      },
    ],
    ['a mailed code', 'a', async ({ email }) => (await signInByMail(email)).client],
    [
      'a reset',
      'a',
      async ({ email }) => (await useLink((await app.ask('/forgot-password', email)).link)).client,
    ],
    [
      'a passkey',
      'no',
      async ({ owner, email }) => {
        const passkey = newPasskey(app.url)
        await passkey.add(owner)
        await app.mail(email, /passkey was added/)
        return (await passkey.signIn(app.client())).client
      },
    ],
    [
      'a second factor',
      'a',
      async ({ owner, email }) => {
        const { codeAt } = await turnOnAuthenticator(owner)
        await app.mail(email, /app was set up/)
        const { client } = await (await app.logIn(email)).submit({ code: codeAt(1) })
        await client.fill('/account/two-factor', { intent: 'off' })
        return client
      },
    ],
  ])('after %s opens %s link', async (_, link, signIn) => {
    const account = await leakedAccount()
    const client = await signIn(account)
    const before = (await storedState(app, account.id)).takeBacks.length
    await change(client, account.email)
    expect((await linkIn(account.email, subject)) !== undefined).toBe(link === 'a')
    expect((await storedState(app, account.id)).takeBacks.length > before).toBe(link === 'a')
  })
})

test('any link of an inbox restores the account to before its oldest change, even within one millisecond', async () => {
  freeze()
  const { email, id, owner, thief } = await leakedAccount({ name: 'Ada' })
  const [owners, thiefs] = [newPasskey(app.url), newPasskey(app.url)]
  await owners.add(owner)
  const setPhone = async (client, phone) =>
    (await client.fill('/account/phone', { phone })).submit({ code: (await app.mail(phone)).code })
  await setPhone(owner, '+447400123401')
  const before = await storedState(app, id)

  await thiefs.add(thief)
  await thiefs.signIn(thief)
  await thief.post('/account/passkeys', { intent: 'remove', id: owners.id })
  await thief.fill('/account/name', { name: 'Mallory' })
  await setPhone(thief, '+447400123402')
  await turnOnAuthenticator(thief)
  await thief.fill('/account/password', { currentPassword: PASSWORD, password: THIEFS_PASSWORD })
  const moved = await move(thief)
  await thief.fill('/account/delete', { email: moved.email })
  expect((await owners.signIn(app.client())).text).toContain('not known here')

  expect((await useLink(moved.link)).text).toContain('The account is yours again')
  const after = await storedState(app, id)
  expect(after).toMatchObject({
    user: { ...before.user, passwordHash: expect.any(String) },
    passkeys: before.passkeys,
    authenticators: [],
    recoveryCodes: [],
    takeBacks: [],
    sessions: [{ proof: 'inbox' }],
  })
  expect((await thiefs.signIn(app.client())).text).toContain('not known here')
  expect((await (await owners.signIn(app.client())).client.user()).email).toBe(email)
  expect(await app.read((tx) => tx.passkey.count({ where: { userId: id } }))).toBe(1)
})

test("a thief cannot put another key under the id of the owner's passkey, here or on another account", async () => {
  const { email, owner, thief } = await leakedAccount()
  const owners = newPasskey(app.url)
  await owners.add(owner)
  const { link } = await move(thief)
  const remove = () => thief.post('/account/passkeys', { intent: 'remove', id: owners.id })
  await remove()
  expect((await owners.add(thief)).text).toContain('Passkey added')
  await remove()

  const forged = newPasskey(app.url, { id: owners.id, key: newPasskey(app.url).key })
  for (const client of [thief, (await app.signUp()).client])
    expect((await forged.add(client)).status).toBe(400)
  await useLink(link)
  expect((await forged.signIn(app.client())).status).toBe(400)
  expect((await (await owners.signIn(app.client())).client.user()).email).toBe(email)
})

test("the first 20 changes each get a link, and what is kept does not grow with a thief's further ones", async () => {
  const { email, id, owner, thief } = await leakedAccount()
  const owners = newPasskey(app.url)
  await owners.add(owner)
  await app.mail(email, /passkey was added/)
  async function addAndRemove() {
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    await thief.post('/account/passkeys', { intent: 'remove', id: passkey.id })
  }
  const kept = () =>
    app.read(async (tx) => [
      await tx.takeBack.count({ where: { userId: id } }),
      await tx.verification.count({ where: { subject: id, state: 'pending' } }),
      await tx.passkey.count({ where: { userId: id } }),
    ])
  const links = []
  for (let i = 0; i < 10; i++) {
    await addAndRemove()
    for (const subject of [/was added/, /was removed/]) links.push(await linkIn(email, subject))
  }
  expect([new Set(links).size, await kept()]).toEqual([20, [20, 20, 11]])
  for (let i = 0; i < 10; i++) await addAndRemove()
  await thief.post('/account/passkeys', { intent: 'remove', id: owners.id })
  expect(await kept()).toEqual([20, 20, 11])

  await useLink(links[7])
  expect(await storedState(app, id)).toMatchObject({ passkeys: [{ id: owners.id }], takeBacks: [] })
  expect((await app.client().get(links[0])).status).toBe(410)
})

test('of 20 simultaneous uses of two links of one inbox, one sets its password', async () => {
  const { email, thief } = await leakedAccount()
  await turnOnAuthenticator(thief)
  const links = [await linkIn(email, /app was set up/), (await move(thief)).link]
  const statuses = await Promise.all(
    Array.from({ length: 20 }, async (_, i) => {
      const fields = { password: NEW_PASSWORD + i }
      return (await app.client().post(links[i % 2], fields, { follow: false })).status
    }),
  )
  expect(statuses.toSorted()).toEqual([303, ...Array(19).fill(410)])
  expect((await app.logIn(email, NEW_PASSWORD + statuses.indexOf(303))).path).toBe('/account')
})

describe('an authenticator from before the change', () => {
  /** The owner leaves a stolen inbox, and then moves the authenticator to another app. */
  async function leftInbox() {
    freeze()
    const { email, id, owner } = await leakedAccount()
    const old = await turnOnAuthenticator(owner)
    const moved = await move(owner)
    const present = await turnOnAuthenticator(owner, REPLACE)
    present.recoveryCodes = recoveryCodesOn(
      await owner.post('/account/two-factor', { intent: 'renew' }),
    )
    travel(MINUTE)
    return { email, id, owner, old, present, moved }
  }

  test('stops the old inbox though it was replaced, and until it is passed nothing changes', async () => {
    const { id, owner, old, present, moved } = await leftInbox()
    const before = await storedState(app, id)
    const asking = await useLink(moved.link)
    expect(asking).toMatchObject({
      path: '/two-factor',
      text: expect.stringContaining('before the change'),
    })
    for (const code of [otherThan(old.codeAt()), present.codeAt(), present.recoveryCodes[0]])
      expect((await asking.submit({ code })).text).toContain('not right')

    expect({ ...(await storedState(app, id)), grants: [] }).toEqual(before)
    expect([(await owner.user()).email, await asking.client.user()]).toEqual([moved.email, null])
    const signIn = await app.logIn(moved.email)
    for (const code of [old.codeAt(), old.recoveryCodes[0]])
      expect((await signIn.submit({ code })).text).toContain('not right')
  })

  test.each([
    ['its code', (old) => old.codeAt(), 10],
    ['a recovery code from then', (old) => old.recoveryCodes[0], 9],
  ])('is passed by %s, and is then in use again', async (_, codeOf, left) => {
    const { email, owner, old, present, moved } = await leftInbox()
    const page = await (await useLink(moved.link)).submit({ code: codeOf(old) })
    expect(page.text).toContain(`${left} recovery codes left`)
    expect([(await page.client.user()).email, await owner.user()]).toEqual([email, null])

    const signIn = await app.logIn(email, NEW_PASSWORD)
    for (const code of [codeOf(old), present.codeAt(1), present.recoveryCodes[0]])
      expect((await signIn.submit({ code })).status).toBe(400)
    expect((await signIn.submit({ code: old.codeAt(1) })).path).toBe('/account')
  })

  test('takes no code and no recovery code that was used after the change', async () => {
    freeze()
    const { owner } = await leakedAccount()
    const { codeAt, recoveryCodes } = await turnOnAuthenticator(owner)
    const { email, link } = await move(owner)
    const used = [codeAt(1), recoveryCodes[0]]
    for (const code of used) await (await app.logIn(email)).submit({ code })
    await owner.fill('/account/two-factor', { intent: 'off' })
    const asking = await useLink(link)
    for (const code of used)
      expect((await asking.submit({ code })).text).toContain('already been used')
  })

  test('can still be passed after the thief changes the password, moves again and deletes the account', async () => {
    const { email, owner: thief, old, moved } = await leftInbox()
    const asking = await useLink(moved.link)
    await thief.fill('/account/password', { currentPassword: PASSWORD, password: THIEFS_PASSWORD })
    await thief.fill('/account/delete', { email: (await move(thief)).email })
    const page = await asking.submit({ code: old.codeAt() })
    expect((await page.client.user()).email).toBe(email)
  })

  test('is of no use once the link has been closed', async () => {
    const { owner, old, moved } = await leftInbox()
    const asking = await useLink(moved.link)
    await owner.fill(moved.link, { intent: 'confirm' })
    expect((await asking.submit({ code: old.codeAt() })).status).toBe(410)
  })

  test('is erased when the link expires, with its recovery codes', async () => {
    const { id } = await leftInbox()
    const kept = () =>
      app.read(async (tx) => [
        await tx.verification.count({ where: { target: id, expiresAt: null } }),
        await tx.recoveryCode.count({ where: { userId: id } }),
      ])
    expect(await kept()).toEqual([2, 20])
    travel(7 * DAY)
    await app.restart()
    await expect.poll(kept).toEqual([1, 10])
  })
})

test('new recovery codes made with the password alone can be undone', async () => {
  const { email, owner, thief } = await leakedAccount()
  const owners = await turnOnAuthenticator(owner)
  const thiefs = recoveryCodesOn(await thief.fill('/account/two-factor', { intent: 'renew' }))
  await (await app.logIn(email, PASSWORD, thief)).submit({ code: thiefs[0] })
  await turnOnAuthenticator(thief, REPLACE)

  const asking = await useLink(await linkIn(email, /recovery codes were made/))
  expect((await asking.submit({ code: thiefs[1] })).status).toBe(400)
  expect((await asking.submit({ code: owners.codeAt(1) })).text).toContain('10 recovery codes left')
})

describe('a factor added while a link is open', () => {
  test('by a session that proved that inbox is removed, since a code can be given away', async () => {
    const { email, thief } = await leakedAccount()
    const [owners, thiefs] = [newPasskey(app.url), newPasskey(app.url)]
    await thiefs.add(thief)
    const link = await linkIn(email, /passkey was added/)
    const owner = (await signInByMail(email)).client
    await turnOnAuthenticator(owner)
    await owners.add(owner)

    expect((await useLink(link)).path).toBe('/account')
    expect((await thiefs.signIn(app.client())).status).toBe(400)
    expect((await owners.signIn(app.client())).status).toBe(400)
  })

  test("by a session that proved the thief's inbox is removed, even after the account is back", async () => {
    const { email, thief } = await leakedAccount()
    const moved = await move(thief)
    const byInbox = (await signInByMail(moved.email)).client
    await move(byInbox, email)
    await turnOnAuthenticator(byInbox)
    expect((await useLink(moved.link)).path).toBe('/account')
  })
})

describe('wrong authenticator codes', () => {
  /** Guesses until the wait is a day. */
  async function guessAll(firstFactor, codeAt) {
    for (let i = 0; i < 17; i++) {
      if (i >= 5) travel(30 * SECOND * 2 ** (i - 5))
      expect((await (await firstFactor()).submit({ code: otherThan(codeAt()) })).status).toBe(400)
    }
    const slowed = await (await firstFactor()).submit({ code: codeAt() })
    expect(Number(slowed.headers.get('retry-after')) * SECOND).toBe(24 * HOUR)
    return slowed
  }

  test('after the password do not slow the owner, who has the inbox; nor does the owner refill them', async () => {
    freeze()
    const { email, owner } = await leakedAccount()
    const { codeAt } = await turnOnAuthenticator(owner)
    expect((await guessAll(() => app.logIn(email), codeAt)).text).toContain('counted separately')
    expect((await (await signInByMail(email)).submit({ code: codeAt() })).path).toBe('/account')
    expect((await (await app.logIn(email)).submit({ code: codeAt(1) })).status).toBe(429)

    const reset = await useLink((await app.ask('/forgot-password', email)).link)
    await reset.submit({ code: codeAt(1) })
    travel(MINUTE)
    const signIn = await app.logIn(email, NEW_PASSWORD)
    expect((await signIn.submit({ code: codeAt() })).path).toBe('/account')
  })

  test('after one inbox are limited too, are reported, and do not slow another inbox', async () => {
    freeze()
    const { owner } = await leakedAccount()
    const { codeAt } = await turnOnAuthenticator(owner)
    const { email, link } = await move(owner, newAddress())
    await guessAll(() => useLink(link), codeAt)
    expect((await (await signInByMail(email)).submit({ code: codeAt() })).path).toBe('/account')
    expect((await (await useLink(link)).submit({ code: codeAt(1) })).status).toBe(429)
    const notices = (tx) =>
      tx.message.count({ where: { recipient: email, template: 'authenticator-guessed' } })
    expect(await app.read(notices)).toBe(1)
  })
})
