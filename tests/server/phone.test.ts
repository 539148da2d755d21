import { expect, onTestFinished, test } from 'vitest'
import { DAY, SECOND } from '~/base/time'
import { startApp } from '../support/app'
import { travel } from '../support/clock'
import { readMail } from '../support/driver'
import { localServer } from '../support/net'
import { playResend } from '../support/resend'

/** Plays Twilio's Messages API. `answers` are used up before it starts to accept. */
async function withTwilio(answers = [], from = '+15005550006') {
  const texts = []
  const twilio = await localServer(({ url, headers, body }, response) => {
    const [status, answer] = answers.shift() ?? [201, { sid: 'SM1', status: 'queued' }]
    if (status === 201)
      texts.push({
        url,
        authorization: headers.authorization,
        ...Object.fromEntries(new URLSearchParams(body)),
      })
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(answer))
  })
  onTestFinished(twilio.close)
  const app = await startApp({
    TWILIO_ACCOUNT_SID: 'AC123',
    TWILIO_AUTH_TOKEN: 'token',
    TWILIO_FROM: from,
    TWILIO_BASE_URL: twilio.url,
    SMS_COUNTRIES: 'GB,IE',
  })
  return { app, texts, ...(await app.signUp()) }
}

test('a number is proved by a code sent through Twilio, signs nobody in, and can be removed', async () => {
  const { app, texts, email, client } = await withTwilio([[429, { code: 20429 }]])
  const page = await client.fill('/account/phone', { phone: '07400 123-456' })
  await expect
    .poll(() => texts)
    .toEqual([
      {
        url: '/2010-04-01/Accounts/AC123/Messages.json',
        authorization: `Basic ${btoa('AC123:token')}`,
        To: '+447400123456',
        From: '+15005550006',
        Body: expect.stringMatching(/^(\d{6}) [^]*\n\n@localhost #\1$/),
        ValidityPeriod: expect.stringMatching(/^1[78]\d\d$/),
        StatusCallback: expect.stringContaining(`${app.url}/webhooks/twilio`),
      },
    ])
  expect((await client.get('/account')).text).not.toContain('+447400123456')
  expect((await page.submit({ code: readMail({ text: texts[0].Body }).code })).text).toContain(
    '+447400123456',
  )
  expect((await app.logIn('+447400123456')).status).toBe(400)
  expect((await client.fill('/account/phone', { intent: 'remove' })).text).not.toContain(
    '+447400123456',
  )
  for (const subject of [/number was added/, /number was removed/]) await app.mail(email, subject)
})

test('a number that Twilio refuses shows on the code page, and a Messaging Service can send', async () => {
  const { texts, client } = await withTwilio(
    [[400, { code: 21211, message: "Invalid 'To' Phone Number" }]],
    'MG123',
  )
  const { path } = await client.fill('/account/phone', { phone: '07400 123456' })
  await expect
    .poll(async () => (await client.get(path)).text)
    .toContain('could not deliver to this number')
  await client.fill('/account/phone', { phone: '07400 123457' })
  await expect.poll(() => texts).toMatchObject([{ MessagingServiceSid: 'MG123' }])
})

test('texts are limited by country, by account and by number, resends included', async () => {
  const { app, client, email } = await withTwilio()
  const text = (from, phone) => from.fill('/account/phone', { phone })
  expect((await text(client, '+1 201 555 0123')).text).toContain('cannot text that country')
  let page
  for (let i = 0; i < 4; i++) page = await text(client, `07400 12300${i}`)
  travel(30 * SECOND)
  await page.submit({ intent: 'resend' })
  expect((await text(client, '07400 123009')).status).toBe(429)

  const statuses = []
  for (let i = 0; i < 4; i++)
    statuses.push((await text((await app.signUp()).client, '07400 123003')).status)
  expect(statuses).toEqual([200, 200, 200, 429])
  travel(DAY)
  expect((await text((await app.logIn(email)).client, '07400 123003')).has('code')).toBe(true)
})

test('the phone is hidden where nothing can send a text', async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const { client } = await (await startApp({}, resend)).signUp()
  expect((await client.get('/account')).text).not.toContain('Phone')
  expect((await client.get('/account/phone')).status).toBe(404)
  expect((await client.post('/account/phone', { phone: '+447400123456' })).status).toBe(404)
})
