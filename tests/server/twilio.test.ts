import { createHmac } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { isSignedByTwilio } from '~/delivery/transports/twilio-webhook'
import { startApp, underPath } from '../support/app'
import { localServer } from '../support/net'
import { cli } from '../support/process'

const QUEUED = [201, { sid: 'SM1', status: 'queued' }]

/** Plays Twilio. `answer` gets the fields of a text, or none for any other request. */
async function start(answer = () => QUEUED, settings = {}) {
  const texts = []
  const twilio = await localServer(async ({ method, body }, response) => {
    const text = method === 'POST' ? Object.fromEntries(new URLSearchParams(body)) : undefined
    if (text) texts.push(text)
    const [status, json] = await answer(text)
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json))
  })
  onTestFinished(twilio.close)
  const app = await startApp({
    TWILIO_ACCOUNT_SID: 'AC123',
    TWILIO_AUTH_TOKEN: 'token',
    TWILIO_FROM: '+15005550006',
    TWILIO_BASE_URL: twilio.url,
    SMS_COUNTRIES: 'GB',
    ...settings,
  })
  async function ask() {
    const { client } = await app.signUp()
    const { path } = await client.fill('/account/phone', { phone: '07400 123456' })
    return async () => (await client.get(path)).text
  }
  const errors = () =>
    app.log.map((line) => JSON.parse(line)).filter(({ level }) => level === 'error')
  return { app, twilio, texts, ask, errors }
}

function callBack({ StatusCallback: url }, fields, { token = 'token', signed = fields } = {}) {
  const all = (some) => Object.entries({ MessageSid: 'SM1', To: '+447400123456', ...some })
  const signature = createHmac('sha1', token)
    .update(url + all(signed).sort().flat().join(''))
    .digest('base64')
  return fetch(url, {
    method: 'POST',
    headers: { 'x-twilio-signature': signature },
    body: new URLSearchParams(all(fields)),
  })
}

test("the signature of the example in Twilio's documentation is accepted", () => {
  const url = new URL('https://mycompany.com/myapp.php?foo=1&bar=2')
  const fields = new URLSearchParams({
    To: '+18005551212',
    From: '+12349013030',
    Digits: '1234',
    Caller: '+12349013030',
    CallSid: 'CA1234567890ABCDE',
  })
  expect(isSignedByTwilio(url, fields, '0/KCTR6DLpKmkAf8muzZqo1nDgQ=', '12345')).toBe(true)
})

test('a landline is not tried again', async () => {
  const { ask, texts, errors } = await start(() => [400, { code: 21635, message: 'Landline' }])
  await expect.poll(await ask()).toContain('could not deliver to this number')
  expect([texts.length, errors()]).toEqual([1, []])
})

test('the log says why Twilio cannot be reached', async () => {
  const { app, twilio, ask } = await start()
  twilio.close()
  await expect.poll(await ask()).toContain('Delayed')
  expect(app.log.join()).toContain('Twilio could not be reached: connect ECONNREFUSED')
})

test("a sender that cannot reach the country is the operator's to fix", async () => {
  const { ask, errors } = await start(() => [400, { code: 21612, message: 'Cannot be sent' }])
  await expect.poll(await ask()).toContain('Delayed')
  expect(errors()[0].msg).toContain('TWILIO_FROM cannot reach')
})

test.each([
  [{ MessageStatus: 'sent' }, 'sent', 'Sent', 0],
  [{ MessageStatus: 'delivered' }, 'delivered', 'Sent', 0],
  [{ MessageStatus: 'undelivered', ErrorCode: '30006' }, 'failed', 'Correct the number', 0],
  [{ MessageStatus: 'undelivered', ErrorCode: '30034' }, 'rejected', 'fault is on our side', 1],
  [{ MessageStatus: 'failed', ErrorCode: '30002' }, 'rejected', 'fault is on our side', 1],
])('the callback %j makes the text %s', async (fields, status, words, errorCount) => {
  const { app, ask, texts, errors } = await start()
  const page = await ask()
  await expect.poll(page).toContain('Sent')
  for (const sent of [fields, fields, { MessageStatus: 'queued' }])
    expect((await callBack(texts[0], sent)).status).toBe(204)
  expect(await page()).toContain(words)
  expect(await app.read((tx) => tx.message.findFirst({ where: { channel: 'sms' } }))).toMatchObject(
    { status },
  )
  expect(errors()).toHaveLength(errorCount)
})

test('the signature of a callback covers the path of APP_URL', async () => {
  const { app, ask, texts } = await start(undefined, await underPath('/auth'))
  await expect.poll(await ask()).toContain('Sent')
  expect(texts[0].StatusCallback).toMatch(`${app.url}/webhooks/twilio`)
  expect((await callBack(texts[0], { MessageStatus: 'delivered' })).status).toBe(204)
})

test('a callback with a wrong signature changes nothing', async () => {
  const { ask, texts } = await start()
  const page = await ask()
  await expect.poll(page).toContain('Sent')
  const failed = { MessageStatus: 'failed' }
  for (const how of [{ token: 'another' }, { signed: { MessageStatus: 'sent' } }])
    expect((await callBack(texts[0], failed, how)).status).toBe(401)
  const unsigned = { method: 'POST', body: new URLSearchParams(failed) }
  expect((await fetch(texts[0].StatusCallback, unsigned)).status).toBe(401)
  expect(await page()).toContain('Sent')
})

test('a callback that overtakes the answer to the sending is not lost', async () => {
  let early
  const { ask } = await start(async (text) => {
    early = callBack(text, { MessageStatus: 'failed', ErrorCode: '30005' })
    return sleep(500, QUEUED)
  })
  await expect.poll(await ask()).toContain('Correct the number')
  expect((await early).status).toBe(204)
})

test.each([
  [[200, { status: 'active', type: 'Full' }], 0, /ok +texts +Twilio accepts.*\n$/],
  [[200, { status: 'active', type: 'Trial' }], 0, /warning +texts +A trial account/],
  [[200, { status: 'suspended', type: 'Full' }], 1, /failed +texts .*suspended/],
  [[401, { code: 20003, message: 'Authenticate' }], 1, /failed +texts .*TWILIO_AUTH_TOKEN/],
])('doctor reads the account %j, and sends no text', async (answer, code, words) => {
  const { app, texts } = await start(() => answer)
  expect(await cli(['doctor'], app.env)).toMatchObject({
    code,
    stdout: expect.stringMatching(words),
  })
  expect(texts).toEqual([])
})
