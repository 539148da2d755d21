import { beforeAll, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '~/base/time'
import { apiClient, newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress, otherThan } from '../support/driver'
import { cli } from '../support/process'

const SHOP = 'https://shop.example.com'
const app = useApp({ ALLOWED_REDIRECT_ORIGINS: SHOP, ALLOWED_EMAIL_DOMAINS: 'example.com' })
let api
beforeAll(async () => void (api = await newKey(app)))

async function start(body = {}, client = api) {
  const to = body.to ?? newAddress('example.org')
  const answer = await client.start({ link: true, ...body, to })
  expect(answer.status).toBe(201)
  const { code, link } = await app.mail(answer.body.to, /./)
  return { ...answer.body, code, link }
}

const problem = (status, code, more) => ({ status, body: { status, code, ...more } })

// These come first: the command line does not share the clock that later tests move on.
describe('a key', () => {
  test('is printed once, stored hashed, and sees only its own verifications', async () => {
    const [{ id, code }, other] = [await start(), await newKey(app)]
    for (const [method, path, body] of [
      ['GET', ''],
      ['DELETE', ''],
      ['POST', '/resend'],
      ['POST', '/check', { code }],
    ])
      expect(await other.call(method, `/verifications/${id}${path}`, body)).toMatchObject(
        problem(404, 'not-found'),
      )
    expect(await api.statusOf(id)).toBe('pending')
    const kept = JSON.stringify([await app.read((tx) => tx.apiKey.findMany()), app.log])
    expect(kept + (await cli(['keys', 'list', '--json'], app.env)).stdout).not.toContain(api.key)
    expect((await cli(['keys', 'revoke', 'shop'], app.env)).stderr).toContain('Give the id')
  })

  test('is needed, with the right scope', async () => {
    for (const key of ['', 'csk_wrong', api.id]) {
      const answer = await apiClient(app.url, key).start({ to: newAddress() })
      expect(answer).toMatchObject(problem(401, 'key-invalid'))
      expect(answer.headers.get('www-authenticate')).toBe('Bearer')
    }
    expect(await api.call('GET', '/users')).toMatchObject(problem(403, 'key-scope'))
    const admin = await newKey(app, '--scope', 'users')
    expect(await admin.start({ to: newAddress() })).toMatchObject(problem(403, 'key-scope'))
    expect((await cli(['keys', 'create', 'x', '--scope', 'admin'], app.env)).code).toBe(1)
  })

  test('that is revoked stops at once, with its links', async () => {
    const own = await newKey(app)
    const { id, link } = await start({}, own)
    await cli(['keys', 'revoke', own.id], app.env)
    expect((await own.call('GET', `/verifications/${id}`)).status).toBe(401)
    expect((await app.client().get(link)).status).toBe(410)
  })

  test('that is rotated keeps its verifications, and the old one works only in its grace', async () => {
    const first = await newKey(app)
    const { id } = await start({}, first)
    const rotate = async (...options) =>
      apiClient(
        app.url,
        (await cli(['keys', 'rotate', first.id, '--json', ...options], app.env)).json().key,
      )
    const second = await rotate()
    const third = await rotate('--grace-hours', '1')
    const answers = () =>
      Promise.all(
        [first, second, third].map(
          async (key) => (await key.call('GET', `/verifications/${id}`)).status,
        ),
      )
    expect(await answers()).toEqual([401, 200, 200])
    travel(HOUR + MINUTE)
    expect(await answers()).toEqual([401, 401, 200])
  })
})

describe('a verification', () => {
  test('is approved once by its code, and makes no account and no session', async () => {
    const answer = await api.start({ to: ' Ada <Ada+Shop@Gmial.com> ', reference: '=1 <b>' })
    expect(answer.body).toEqual({
      id: expect.any(String),
      to: 'ada+shop@gmial.com',
      channel: 'email',
      status: 'pending',
      digits: 6,
      expiresAt: expect.stringMatching(/Z$/),
      delivery: 'sending',
      url: `${app.url}/check/${answer.body.id}`,
      reference: '=1 <b>',
      suggestion: 'ada+shop@gmail.com',
    })
    const { id, to } = answer.body
    const { code } = await app.mail(to)
    expect(await api.check(id, '12')).toMatchObject(problem(400, 'code-shape'))
    expect(await api.check(id, otherThan(code))).toMatchObject(
      problem(400, 'code-wrong', { triesLeft: 4 }),
    )

    const spaced = `${code.slice(0, 3)} ${code.slice(3)}\n`
    const answers = await Promise.all([1, 2, 3].map(() => api.check(id, spaced)))
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409])
    expect(answers.find(({ status }) => status === 200).body).toMatchObject({
      status: 'approved',
      approvedBy: 'code',
    })
    expect(answers.flatMap(({ headers }) => headers.getSetCookie())).toEqual([])
    expect(await app.read((tx) => tx.user.count({ where: { email: to } }))).toBe(0)
  })

  test('has no link unless the call asks for one, also when it is sent again or locked', async () => {
    const { id, to, url, code, link } = await start({ link: undefined })
    travel(MINUTE)
    await api.call('POST', `/verifications/${id}/resend`, {})
    const again = await app.mail(to)
    expect([link, again.code]).toEqual([undefined, code])
    expect(again.text + again.html).not.toMatch(/\/link\/|the link/)
    for (let i = 0; i < 5; i++) await api.check(id, otherThan(code))
    const { text } = await app.client().get(url)
    expect([text.includes('locked'), text.includes('link')]).toEqual([true, false])
  })

  test('is approved by its link only with the address, and then returns to the app', async () => {
    const { id, to, link, code } = await start({ redirectUrl: `${SHOP}/done?order=7` })
    const page = await app.client().get(link)
    expect(page.html).not.toContain(to)
    for (const email of ['', newAddress()]) expect((await page.submit({ email })).status).toBe(400)
    expect(await api.statusOf(id)).toBe('pending')
    const done = await page.submit({ email: to })
    expect([done.headers.get('location'), await done.client.user()]).toEqual([
      `${SHOP}/done?order=7`,
      null,
    ])
    expect((await api.call('GET', `/verifications/${id}`)).body.approvedBy).toBe('link')
    expect(await api.check(id, code)).toMatchObject(problem(409, 'already-approved'))
  })

  test('is approved on its hosted page, in its language', async () => {
    const { id, url, code } = await start({ language: 'de-AT' })
    const page = await app.client().get(url)
    expect((await page.submit({ code: otherThan(code) })).text).toContain('Noch 4 Versuche')
    expect((await page.submit({ code })).text).toContain('Bestätigt')
    expect([await api.statusOf(id), await page.client.user()]).toEqual(['approved', null])
    expect((await app.client().get(`/verify/${id}`)).status).toBe(404)
  })

  test('has no hosted page if it is an account’s', async () => {
    const { page, code } = await app.ask('/signup', newAddress())
    const hosted = page.path.replace('verify', 'check')
    expect((await app.client().get(hosted)).status).toBe(404)
    expect((await app.client().post(hosted, { code })).status).toBe(404)
  })

  test('takes only its own code, and outlasts another’s approval and a signup', async () => {
    const to = newAddress()
    const [first, second] = [await start({ to }), await start({ to })]
    if (first.code !== second.code)
      expect((await api.check(first.id, second.code)).status).toBe(400)
    await api.check(second.id, second.code)
    await app.signUp({ email: to })
    expect((await api.check(first.id, first.code)).status).toBe(200)
  })

  test.each([
    ['+447400123401', undefined, /\.\n\n@localhost #\d{6}$/],
    ['+447400123402', 'Shop.Bücher.example', /\.\n\n@shop\.xn--bcher-kva\.example #\d{6}$/],
    ['+447400123403', null, /^\d{6} is [^@#]*it\.$/],
  ])(
    'by text to %s is bound to the smsHost %s, also when sent again',
    async (to, smsHost, text) => {
      const { id } = (await api.start({ to, smsHost })).body
      const first = await app.mail(to)
      travel(MINUTE)
      await api.call('POST', `/verifications/${id}/resend`, {})
      for (const message of [first, await app.mail(to)]) expect(message.text).toMatch(text)
      expect((await api.check(id, first.text.slice(0, 6))).status).toBe(200)
    },
  )

  test.each(['', 'https://a.example', 'a.example:8443', 'a.example/x', 'a.example\n@b', 'a b #1'])(
    'is refused with the smsHost %j',
    async (smsHost) => {
      const { status, body } = await api.start({ to: '+447400123404', smsHost })
      expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining('a host name')])
    },
  )

  test('is not repeated for the same Idempotency-Key with another smsHost', async () => {
    const [to, headers] = ['+447400123405', { 'idempotency-key': 'host' }]
    await api.start({ to }, headers)
    expect((await api.start({ to, smsHost: null }, headers)).body.code).toBe('idempotency-mismatch')
  })

  test('goes to a phone number as people type it', async () => {
    const { id, to, channel, code } = await start({ to: '+44 (0)7400 123-456' })
    expect([to, channel, (await api.check(id, code)).status]).toEqual(['+447400123456', 'sms', 200])
  })

  test('is sent again unchanged, cancelled, or expires', async () => {
    const [{ id, to, code, link }, left] = [await start(), await start()]
    const resend = (which) => api.call('POST', `/verifications/${which}/resend`)
    const early = await resend(id)
    expect([early.body.code, +early.headers.get('retry-after') > 0]).toEqual([
      'resend-too-soon',
      true,
    ])
    travel(29 * MINUTE)
    expect((await resend(id)).body.id).toBe(id)
    expect(await app.mail(to)).toMatchObject({ code, link })

    expect((await api.call('DELETE', `/verifications/${id}`)).body.status).toBe('cancelled')
    for (const answer of [await api.check(id, code), await resend(id)])
      expect(answer).toMatchObject(problem(410, 'cancelled'))
    expect((await app.client().get(link)).status).toBe(410)
    travel(MINUTE)
    expect([await api.statusOf(id), await api.statusOf(left.id)]).toEqual(['cancelled', 'expired'])
    expect(await api.check(left.id, left.code)).toMatchObject(problem(410, 'expired'))
  })

  test('is made once for an Idempotency-Key, also by simultaneous retries', async () => {
    const [to, headers] = [newAddress(), { 'idempotency-key': 'order-7' }]
    const answers = await Promise.all([1, 2, 3, 4, 5].map(() => api.start({ to }, headers)))
    expect(new Set(answers.map(({ status, body }) => `${status} ${body.id}`)).size).toBe(1)
    expect(await app.read((tx) => tx.message.count({ where: { recipient: to } }))).toBe(1)
    expect(await api.start({ to: newAddress() }, headers)).toMatchObject(
      problem(422, 'idempotency-mismatch'),
    )
    expect((await (await newKey(app)).start({ to }, headers)).body.id).not.toBe(answers[0].body.id)
  })
})

test('guesses are bounded for each key and address, and use up nothing of the account or another key', async () => {
  const { email: to } = await app.signUp()
  const digits = []
  for (let round = 0; round < 4; round++) {
    const { id, code, link, ...made } = await start({ to })
    digits.push(made.digits)
    const wrong = await Promise.all(
      Array.from({ length: 12 }, () => api.check(id, otherThan(code))),
    )
    expect(wrong.filter(({ body }) => body.code === 'code-wrong')).toHaveLength(4)
    expect([(await api.check(id, code)).status >= 400, await api.statusOf(id)]).toEqual([
      true,
      'locked',
    ])
    if (round === 0) await app.client().fill(link, { email: to })
    else await api.call('DELETE', `/verifications/${id}`)
    expect(await api.statusOf(id)).toBe(round === 0 ? 'approved' : 'cancelled')
  }
  expect(digits).toEqual([6, 6, 9, 9])
  const [last] = [await start({ to }), await start({ to }), await start({ to })]
  const paused = await api.check(last.id, last.code)
  expect([paused.body.code, +paused.headers.get('retry-after') > 3600]).toEqual([
    'codes-paused',
    true,
  ])
  expect(await api.start({ to })).toMatchObject(problem(429, 'too-many-pending'))

  expect((await start({ to }, await newKey(app))).digits).toBe(6)
  const { page, code } = await app.ask('/magic-link', to)
  expect([code.length, (await page.submit({ code })).path]).toEqual([6, '/account'])
})

describe('a problem', () => {
  test.each([
    [{ to: 'ada@example' }, 400, 'address-no-ending'],
    [{ to: 'ada' }, 400, 'address-no-at'],
    [{ to: '+44 12' }, 400, 'phone-invalid'],
    [{ to: 'a@example.org', redirectUrl: 'https://evil.example/' }, 400, 'redirect-not-allowed'],
    [{ to: 'a@example.org', redirectUrl: 'javascript:alert(1)' }, 400, 'redirect-not-allowed'],
    [{ to: 'a@example.org', redirect_url: SHOP }, 400, 'invalid-request'],
    [{ to: 'a@example.org', reference: 'a\0b' }, 400, 'invalid-request'],
    [{ to: 'a@example.org', clientIp: 'me' }, 400, 'invalid-request'],
    [{ to: ['a@example.org'], language: 7 }, 400, 'invalid-request'],
    ['null', 400, 'invalid-request'],
    ['{"to":', 400, 'invalid-request'],
    [{ to: 'a'.repeat(17_000) }, 413, 'too-large'],
  ])('%#: is %j', async (body, status, code) => {
    const answer = await api.start(body)
    expect(answer).toMatchObject(
      problem(status, code, { title: expect.any(String), detail: expect.any(String) }),
    )
    expect(answer.headers.get('content-type')).toContain('application/problem+json')
  })

  test('answers any other type, method or path', async () => {
    const form = await api.start('to=a@example.org', {
      'content-type': 'application/x-www-form-urlencoded',
    })
    expect(form).toMatchObject(problem(415, 'unsupported-type'))
    expect(await api.call('PUT', '/verifications')).toMatchObject(
      problem(405, 'method-not-allowed'),
    )
    for (const path of ['/nowhere', '/verifications/%00', '/verifications/x'])
      expect(await api.call('GET', path)).toMatchObject(problem(404, 'not-found'))
    expect((await api.call('GET', '/verifications/%')).status).toBe(400)
    expect((await api.check('x', 12345)).body.errors).toMatchObject([{ field: 'code' }])
  })

  test('is in the language of the body, of the verification, or of the header', async () => {
    const { id, code } = await start({ language: 'fr' })
    const answers = [
      await api.start({ to: 'x', language: 'es' }, { 'accept-language': 'de' }),
      await api.check(id, otherThan(code)),
      await api.start({ to: 'x' }, { 'accept-language': 'de' }),
    ]
    expect(answers.map(({ headers }) => headers.get('content-language'))).toEqual([
      'es',
      'fr',
      'de',
    ])
    expect(answers[1].body.detail).toMatch(/4\s\w*(essais|tentatives)/)
  })
})

describe('the limits', () => {
  test('let one key start many verifications at once', async () => {
    const answers = await Promise.all(
      Array.from({ length: 100 }, () => api.start({ to: newAddress() })),
    )
    expect(answers.filter(({ status }) => status !== 201)).toEqual([])
  })

  test('count by key and by the client’s address, not by the caller’s', async () => {
    const own = await startApp({
      RATE_LIMIT_FORMS: '2',
      RATE_LIMIT_API: '9',
      RATE_LIMIT_PAGES: '1',
    })
    const [one, other] = [await newKey(own), await newKey(own)]
    const statuses = async (key, ips) => {
      const all = []
      for (const clientIp of ips) all.push((await key.start({ to: newAddress(), clientIp })).status)
      return all
    }
    expect(await statuses(one, [null, null, null])).toEqual([201, 201, 201])
    expect(await statuses(one, ['2001:db8::1', '2001:db8::2', '2001:db8::3', '192.0.2.1'])).toEqual(
      [201, 201, 429, 201],
    )
    expect(await statuses(one, [null, null, null])).toEqual([201, 201, 429])
    expect(await statuses(apiClient(own.url, 'wrong'), [null, null])).toEqual([401, 429])
    expect(await statuses(other, ['2001:db8::1'])).toEqual([201])
    const limited = await one.start({ to: newAddress() })
    expect([limited.body.code, +limited.headers.get('retry-after') > 0]).toEqual([
      'rate-limited',
      true,
    ])
  })

  test('cap each key’s mails and texts for a day, also under simultaneous calls', async () => {
    const own = await startApp({ API_MAILS_PER_DAY: '3', API_TEXTS_PER_DAY: '1' })
    const key = await newKey(own)
    travel(DAY - (Date.now() % DAY) + HOUR)
    const sent = async (recipients) =>
      (await Promise.all(recipients.map((to) => key.start({ to })))).filter(
        ({ status }) => status === 201,
      ).length
    expect(await sent(Array.from({ length: 8 }, () => newAddress()))).toBe(3)
    expect(await sent(['+447400123456', '+447400123457'])).toBe(1)
    const refused = await key.start({ to: newAddress() })
    expect([refused.body.code, Math.round(refused.headers.get('retry-after') / 3600)]).toEqual([
      'daily-limit',
      23,
    ])
    await own.signUp()
    travel(DAY)
    expect(await sent([newAddress()])).toBe(1)
  })

  test('cap the texts to one number, even if each is cancelled', async () => {
    const statuses = []
    for (let i = 0; i < 6; i++) {
      const { status, body } = await api.start({ to: '+447400123999' })
      await api.call('DELETE', `/verifications/${body.id}`)
      statuses.push(status)
    }
    expect(statuses).toEqual([201, 201, 201, 201, 201, 429])
  })
})
