import { describe, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { cli } from '../support/process'

const app = useApp({ SIGNUP: 'invite' })
const run = (...args) => cli(args, app.env)
const accounts = (email, site = app) => site.read((tx) => tx.user.count({ where: { email } }))
const listed = async (email) =>
  (await run('invitations', 'list', '--json')).json().filter((one) => one.email === email)

async function invite(site = app) {
  const email = newAddress()
  expect(await cli(['users', 'invite', email], site.env)).toMatchObject({ code: 0 })
  return { email, ...(await site.mail(email, /invited/)) }
}

describe('an invitation', () => {
  test('opens onboarding on any device, and makes one account however often it is used', async () => {
    const { email, link, text } = await invite()
    expect(text).toContain('expires in 7 days')
    expect(await listed(email)).toMatchObject([{ language: 'en' }])
    const form = await app.client().get(link)
    expect([form.text.includes(email), await accounts(email)]).toEqual([true, 0])

    const tries = Array.from({ length: 5 }, () => app.client().post(link, { password: PASSWORD }))
    const paths = (await Promise.all(tries)).map(({ path }) => path)
    expect(paths.filter((path) => path === '/account')).toHaveLength(1)
    expect(await listed(email)).toEqual([])
    expect((await app.client().get(link)).text).toContain('already been used')
  })

  test('whose mail is lost still lets its address sign up with a code', async () => {
    const { email, link } = await invite()
    await app.signUp({ email })
    expect((await app.client().get(link)).status).toBe(410)
  })

  test('is sent again with the same link, in the same language', async () => {
    const email = newAddress()
    await run('users', 'invite', email, '--lang', 'FR')
    const first = await app.mail(email, /./)
    const [before] = await listed(email)
    await run('invitations', 'resend', email)
    const second = await app.mail(email, /./)
    expect([second.link, second.html]).toEqual([first.link, expect.stringContaining('lang="fr"')])
    const after = await listed(email)
    expect(after.map(({ expiresAt }) => expiresAt > before.expiresAt)).toEqual([true])
  })

  test('that is revoked ends its link, and a signup that was under way', async () => {
    const { email, link } = await invite()
    const [typed, mailed] = [await app.ask('/signup', email), await app.ask('/signup', email)]
    const form = await typed.page.submit({ code: typed.code })
    expect(await run('invitations', 'revoke', email)).toMatchObject({ code: 0 })
    for (const url of [link, mailed.link])
      expect((await app.client().post(url, { password: PASSWORD })).status).toBe(410)
    await form.submit({ password: PASSWORD })
    expect(await accounts(email)).toBe(0)
    expect((await app.client().get(link)).text).toContain('For a new invitation, ask')
  })

  test('is refused with its cause', async () => {
    const { email } = await app.signUp({ email: (await invite()).email })
    for (const [args, words, settings] of [
      [['users', 'invite', email], 'An account has this address'],
      [['users', 'invite', 'ada@example'], 'missing its ending'],
      [['users', 'invite', newAddress(), '--lang', 'xx'], 'choose one of en, fr'],
      [['users', 'invite', newAddress()], 'SIGNUP is closed', { SIGNUP: 'closed' }],
      [
        ['users', 'invite', newAddress()],
        'Only addresses at',
        { ALLOWED_EMAIL_DOMAINS: 'a.example' },
      ],
      [['invitations', 'resend', newAddress()], 'no open invitation'],
      [['invitations', 'revoke', email], 'no open invitation'],
    ]) {
      const { code, stderr } = await cli(args, { ...app.env, ...settings })
      expect([code, stderr]).toEqual([1, expect.stringContaining(words)])
    }
  })
})

test('no page tells who is invited; the mail does', async () => {
  const [invited, member] = [await invite(), await app.signUp({ email: (await invite()).email })]
  const addresses = [invited.email, member.email, newAddress()]
  const mails = {}
  for (const path of ['/signup', '/magic-link']) {
    const pages = []
    for (const email of addresses) {
      const page = await app.client().fill(path, { email })
      const wrong = await page.submit({ code: '000000' })
      const shown = ({ status, text }) => [
        status,
        text.replace(email, '').replace(/\d\d|Sen\S+/g, ''),
      ]
      pages.push([shown(page), shown(wrong)])
      ;(mails[path] ??= []).push(await app.mail(email, /code|already|no /))
    }
    expect(pages).toEqual([pages[0], pages[0], pages[0]])
  }
  expect(mails['/signup'].map(({ subject }) => subject)).toEqual([
    'Your Countersign sign-up code',
    'You already have an account at Countersign',
    'There is no invitation to Countersign for this address',
  ])
  const [toInvited, , toStranger] = mails['/magic-link']
  expect([toInvited.link, toStranger.link]).toEqual([expect.stringContaining('/signup'), undefined])
})

test.each([
  ['invite', 'takes an invitation'],
  ['closed', 'Sign-up is closed'],
])(
  'SIGNUP=%s stops signups that began before, and leaves accounts alone',
  async (SIGNUP, words) => {
    const own = await startApp()
    const member = await own.signUp()
    const [byLink, byCode, byGrant] = await Promise.all(
      [1, 2, 3].map(() => own.ask('/signup', newAddress())),
    )
    const form = await byGrant.page.submit({ code: byGrant.code })
    const invited = await invite(own)
    await own.restart({ SIGNUP })

    for (const page of [
      await own.client().get(byLink.link),
      await own.client().post(byLink.link, { password: PASSWORD }),
      await byCode.page.submit({ code: byCode.code }),
      await form.submit({ password: PASSWORD }),
    ])
      expect(page).toMatchObject({ status: 403, text: expect.stringContaining(words) })
    await own.client().post(invited.link, { password: PASSWORD })
    expect(await accounts(undefined, own)).toBe(SIGNUP === 'invite' ? 2 : 1)
    expect((await own.logIn(member.email)).path).toBe('/account')
  },
)

test('with SIGNUP=closed there is no form, no link to it, and no mail', async () => {
  const own = await startApp({ SIGNUP: 'closed' })
  expect((await own.client().get('/signup')).has('email')).toBe(false)
  for (const path of ['/login', '/link/cut'])
    expect((await own.client().get(path)).html).not.toContain('href="/signup')
  const refused = await own.client().post('/signup', { email: newAddress() })
  expect(refused).toMatchObject({ status: 403, text: expect.stringContaining('Sign-up is closed') })
  expect(await own.read((tx) => tx.message.count())).toBe(0)
})

test('an invitation lasts seven days, and a code asked for at its end does not outlast it', async () => {
  const own = await startApp({ SIGNUP: 'invite' })
  const { email, link } = await invite(own)
  travel(7 * DAY - 5 * MINUTE)
  expect((await own.client().get(link)).status).toBe(200)
  const late = await own.ask('/signup', email)
  travel(6 * MINUTE)
  expect((await own.client().post(link, { password: PASSWORD })).text).toContain('has expired')
  expect((await own.client().post(late.link, { password: PASSWORD })).status).toBe(403)
})
