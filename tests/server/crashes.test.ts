// Real processes, killed at the worst moments.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { newInstallation } from '../support/app'
import { newAddress } from '../support/driver'
import { freePort } from '../support/net'
import { cli, serve, WITH_CLOCK } from '../support/process'
import { never, playResend } from '../support/resend'

async function installation() {
  const resend = await playResend()
  const { env, folder } = await newInstallation(resend.settings)
  const running = []
  onTestFinished(async () => {
    await Promise.all(running.map((server) => server.stop('SIGKILL')))
    resend.close()
    folder.remove()
  })
  const start = async (changes, command) =>
    running[running.push(await serve({ ...env, ...changes }, { mailbox: resend, command })) - 1]
  const drained = () =>
    expect
      .poll(async () => (await cli(['outbox', '--json'], env)).json(), { interval: 500 })
      .toEqual([])
  return { resend, start, drained }
}

test.each([
  ['between commit and send', 'before'],
  ['between send and its record', 'after'],
])('kill -9 %s loses no mail and doubles none', async (_, moment) => {
  const { resend, start, drained } = await installation()
  resend[moment] = never
  const first = await start()
  const email = newAddress()
  const page = await first.client().fill('/signup', { email })
  await expect.poll(() => resend.requests.length).toBe(1)
  await first.stop('SIGKILL')

  resend[moment] = undefined
  const second = await start({}, WITH_CLOCK)
  // Past the lease of the first.
  await second.travel(10_000)
  await drained()
  expect(resend.requests.map(({ key }) => key)).toEqual([0, 1].map(() => resend.requests[0].key))
  expect(resend.mails).toHaveLength(1)
  expect((await page.submit({ code: (await second.mail(email)).code })).path).toBe('/onboarding')
})

test('SIGTERM waits for the mail under way, and ends with 0', async () => {
  const { resend, start } = await installation()
  resend.before = () => sleep(1000)
  const server = await start()
  for (let i = 0; i < 3; i++) await server.client().fill('/signup', { email: newAddress() })
  expect(await server.stop('SIGTERM')).toBe(0)
  expect(resend.mails).toHaveLength(3)
})

test('two workers on one database never send the same message', async () => {
  const { resend, start, drained } = await installation()
  resend.before = () => sleep(300)
  const servers = await Promise.all([start(), start({ PORT: String(await freePort()) })])
  const emails = Array.from({ length: 60 }, () => newAddress())
  const pages = await Promise.all(
    emails.map((email, i) => servers[i % 2].client().post('/signup', { email }, { follow: false })),
  )
  expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([303]))
  await drained()
  // Counted in requests, where no idempotency key could hide a repeat.
  expect(
    resend.requests.flatMap(({ body }) => [JSON.parse(body)].flat().map(({ to }) => to)).sort(),
  ).toEqual(emails.sort())
})
