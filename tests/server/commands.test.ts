import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { newAddress } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { cliInNewProcess as cli } from '../support/process'
import { failure, playResend } from '../support/resend'

const app = useApp()
const run = (...args) => cli(args, app.env)

test('help and version end with 0; a mistake ends with 1 and says what it was', async () => {
  expect(await run('--help')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/serve[^]*doctor[^]*users[^]*outbox[^]*backup/),
  })
  expect((await run('--version')).stdout.trim()).toBe(
    JSON.parse(readFileSync('package.json', 'utf8')).version,
  )
  for (const [args, words] of [
    [['user'], "unknown command 'user'"],
    [['users', 'show', 'nobody@example.com'], 'no account'],
    [['sessions', 'revoke'], '--all'],
    [['serve'], 'cannot listen'],
  ]) {
    expect(await run(...args)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(words),
    })
  }
})

test('an operator can look at, disable, enable, sign out and delete an account while it is served', async () => {
  const { email, client } = await app.signUp({ name: 'Ada' })
  expect((await run('users', 'list', '--json')).json()).toContainEqual(
    expect.objectContaining({ email, name: 'Ada' }),
  )
  const shown = await run('users', 'show', email.toUpperCase(), '--json')
  expect(shown.json().sessions).toHaveLength(1)
  expect(shown.stdout).not.toContain('argon2')

  await run('users', 'disable', shown.json().id)
  expect(await client.user()).toBeNull()
  expect((await app.logIn(email)).text).toContain('disabled')
  await run('users', 'enable', email)
  expect(await client.user()).toBeNull()

  for (const command of [
    ['users', 'sign-out', email],
    ['sessions', 'revoke', '--all'],
    ['users', 'delete', email],
  ]) {
    expect((await app.logIn(email, undefined, client)).path).toBe('/account')
    expect((await run(...command)).code).toBe(0)
    expect(await client.user()).toBeNull()
  }
  expect((await app.logIn(email)).status).toBe(400)
})

test('reset-two-factor lets the owner in again, and tells them', async () => {
  const { email, client } = await app.signUp()
  await turnOnAuthenticator(client)
  await run('users', 'reset-two-factor', email)
  expect((await app.logIn(email)).path).toBe('/account')
  expect((await app.mail(email, /turned off/)).text).toContain('An administrator')
})

test('doctor checks the provider and sends a test mail, and outbox says why a mail waits', async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const own = await startApp({}, resend)
  expect((await cli(['doctor', '--json'], own.env)).json().ok).toBe(true)
  expect(await cli(['doctor'], { ...own.env, RESEND_API_KEY: 're_wrong' })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Set RESEND_API_KEY'),
  })
  expect(await cli(['doctor'], { ...own.env, PORT: 'x' })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('PORT'),
  })
  expect((await cli(['doctor', '--send-to', 'ops@example.com'], own.env)).code).toBe(0)
  expect(resend.mails).toMatchObject([{ to: 'ops@example.com' }])

  resend.before = () => failure(403, 'validation_error', 'The domain is not verified.')
  const email = newAddress()
  await own.client().fill('/signup', { email })
  await expect
    .poll(async () => (await cli(['outbox', email], own.env)).stdout)
    .toMatch(/signup +queued .*not verified.*MAIL_FROM/)
  expect((await cli(['doctor', '--send-to', email], own.env)).code).toBe(1)
})

test('a wrong secret stops the start; after a rotation the old one can go, and nothing breaks', async () => {
  const [old, next] = ['o'.repeat(32), 'n'.repeat(32)]
  const own = await startApp({ APP_SECRET: old })
  const { email, client } = await own.signUp()
  const { codeAt } = await turnOnAuthenticator(client)
  const pending = await own.ask('/magic-link?redirectTo=/account/name', email)
  const refusal = {
    code: 1,
    stderr: expect.stringMatching(/^APP_SECRET: this database was sealed with another secret/),
  }
  for (const APP_SECRET of [next, ''])
    expect(await cli([], { ...own.env, APP_SECRET })).toMatchObject(refusal)

  await own.restart({ APP_SECRET: `${next},${old}` })
  for (const APP_SECRET of [next, old])
    expect(await cli([], { ...own.env, APP_SECRET })).toMatchObject(refusal)
  expect((await cli(['secret', 'rotate', '--json'], own.env)).json().resealed).toBeGreaterThan(3)
  await own.restart({ APP_SECRET: next })
  expect(
    (await (await pending.page.submit({ code: pending.code })).submit({ code: codeAt(1) })).path,
  ).toBe('/account/name')
  expect((await own.mails(email)).length).toBeGreaterThan(1)
})

test("doctor checks that Resend has verified the sender's domain", async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const other = { name: 'other.example', status: 'verified' }
  const ours = (status, more) => [other, { name: 'example.org', status, ...more }]
  for (const [domains, code, words] of [
    [ours('verified'), 0, /ok +mail +Resend accepts.*\n$/],
    [ours('pending'), 1, /failed +mail +example.org is not verified/],
    [[other], 1, /failed +mail .*no domain example.org/],
    [ours('verified', { click_tracking: true }), 0, /warning +mail +Turn off click tracking/],
    [undefined, 0, /warning +mail .*cannot tell whether example.org is verified/],
  ]) {
    resend.domains = domains
    expect(await cli(['doctor'], { ...app.env, ...resend.settings })).toMatchObject({
      code,
      stdout: expect.stringMatching(words),
    })
  }
})

test('a misspelled setting fails doctor, and is logged at the start', async () => {
  const own = await startApp({ SESSION_MAX_DAY: '1' })
  expect(own.log.join()).toContain('Did you mean SESSION_MAX_DAYS?')
  expect(await cli(['doctor'], own.env)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/failed +settings +SESSION_MAX_DAY:/),
  })
})
