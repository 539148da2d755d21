import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import os from 'node:os'
import { pipeline } from 'node:stream'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { expect, onTestFinished, test, vi } from 'vitest'
import { wire } from '~/server/wire'
import { startApp } from '../support/app'
import { skipAhead, travel } from '../support/clock'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { freePort } from '../support/net'
import { cli } from '../support/process'
import { uncounted } from '../support/statements'

const reply = (responseCode, message) => Object.assign(new Error(message), { responseCode })

/** An HTTP proxy that leads to this port, whichever host it is asked for. */
async function proxyTo(port) {
  const proxy = createServer().on('connect', (_, near) => {
    near.write('HTTP/1.1 200 OK\r\n\r\n')
    pipeline(near, connect(port, '127.0.0.1'), near, () => {})
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void proxy.close())
  return `http://127.0.0.1:${proxy.address().port}`
}

/** The server's certificate is self-signed. With a `host`, it has that name, behind a proxy. */
async function start({
  settings,
  host,
  query = '',
  password = 'p%40ss',
  listen = true,
  ...options
} = {}) {
  const port = await freePort()
  const where = host ? `${host}:587?proxy=${await proxyTo(port)}` : `127.0.0.1:${port}?`
  const smtp = {
    mails: [],
    offered: [],
    connections: 0,
    settings: {
      SMTP_URL: `${options.secure ? 'smtps' : 'smtp'}://mailer:${password}@${where}${query}`,
      MAIL_FROM: 'Café Ltd <login@example.org>',
      ...settings,
    },
    listen: () => once(server.listen(port, '127.0.0.1'), 'listening'),
  }
  const server = new SMTPServer({
    closeTimeout: 100,
    disableReverseLookup: true,
    onConnect: (_, done) => done(void smtp.connections++),
    onAuth: ({ username, password }, _, done) =>
      password === 'p@ss' ? done(null, { user: username }) : done(reply(535, 'No')),
    onRcptTo: ({ address }, _, done) => done(smtp.refuse?.(address)),
    async onData(stream, { envelope, secure, user, hostNameAppearsAs }, done) {
      const mail = {
        ...(await simpleParser(stream)),
        to: envelope.rcptTo[0].address,
        secure,
        user,
        greeted: hostNameAppearsAs,
        utf8: envelope.smtpUtf8,
      }
      const refusal = smtp.defer?.()
      smtp.offered.push(mail)
      if (!refusal) smtp.mails.push({ ...mail, id: mail.messageId })
      done(refusal, smtp.accepted)
    },
    ...options,
  }).on('error', () => {})
  if (listen) await smtp.listen()
  onTestFinished(() => new Promise((resolve) => server.close(resolve)))
  const app = await startApp({}, smtp)
  const shown = async (email) => {
    const { client, path } = await app.client().fill('/signup', { email })
    return () => client.get(path).then(({ text }) => text)
  }
  return { smtp, app, shown }
}

test.each([
  ['STARTTLS', false],
  ['TLS', true],
])(
  'mail arrives over %s, authenticated and pooled, and its code and link work',
  async (_, secure) => {
    const { smtp, app } = await start({ secure })
    const { email } = await app.signUp()
    for (let i = 0; i < 6; i++) {
      const { link } = await app.ask('/magic-link', email)
      expect((await app.client().fill(link, { email })).path).toBe('/account')
    }
    expect(smtp.mails[0]).toMatchObject({
      secure: true,
      user: 'mailer',
      from: { value: [{ name: 'Café Ltd' }] },
      html: expect.stringContaining('<table'),
    })
    expect(smtp.connections).toBeLessThan(smtp.mails.length)
    expect(new Set(smtp.mails.map(({ headers }) => headers.get('x-entity-ref-id'))).size).toBe(7)
    expect((await cli(['doctor'], app.env)).stdout).toMatch(/ok +mail +SMTP accepts/)
  },
)

test('where the URL allows mail in the clear, a self-signed certificate does not stop it', async () => {
  const { smtp, shown } = await start({ host: 'mail.example', query: '&requireTLS=false' })
  await expect.poll(await shown('ada@example.com')).toContain('Sent')
  expect(smtp.mails).toMatchObject([{ secure: true }])
})

test.each([
  ['smtp.postmarkapp.com', ['x-pm-tracklinks: none', 'x-pm-keepid: true']],
  ['smtp.eu.mailgun.org', ['x-mailgun-track-clicks: no']],
  ['mail.example', []],
])('a mail through %s turns click tracking off, if a header can', async (host, expected) => {
  const { smtp, shown } = await start({ host, query: '&tls.rejectUnauthorized=false' })
  await expect.poll(await shown('ada@example.com')).toContain('Sent')
  const lines = smtp.mails[0].headerLines.map(({ line }) => line.toLowerCase())
  expect(lines.filter((line) => /^x-(pm|mailgun)/.test(line))).toEqual(expected)
})

test('an international address is delivered with SMTPUTF8', async () => {
  const { smtp, shown } = await start()
  await expect.poll(await shown('josé@bücher.example')).toContain('Sent')
  expect(smtp.mails).toMatchObject([{ to: 'josé@bücher.example', utf8: true }])
})

test("the provider's id is the one in its reply, or else our Message-ID", async () => {
  const { smtp, app } = await start()
  const SES = '0100019a2b3c4d5e-11112222-3333-4444-5555-666677778888-000000'
  for (const [index, [accepted, id]] of [
    [`Ok ${SES}`, SES],
    ['2.0.0 Ok: queued as 4BFD3C', '4BFD3C'],
    ['OK id=1tAbCd-000000001Xy-2aBc', '1tAbCd-000000001Xy-2aBc'],
    ['2.0.0 OK  1798880000 a1b2c3d4e5-6f7a8b9csm12.34 - gsmtp', 'a1b2c3d4e5-6f7a8b9csm12.34'],
    ['2.0.0 502AbCdE012345 Message accepted for delivery', '502AbCdE012345'],
    ['2.0.0 <ada5@example.com> Saved'],
    ['Great success'],
  ].entries()) {
    const recipient = `ada${index}@example.com`
    smtp.accepted = accepted
    const { messageId } = await app.ask('/signup', recipient)
    await expect
      .poll(() => app.read((tx) => tx.message.findFirst({ where: { recipient } })))
      .toMatchObject({ providerId: id ?? messageId })
  }
})

test('a 4xx is tried again under the same Message-ID', async () => {
  const { smtp, shown } = await start()
  smtp.defer = () => (smtp.offered.length === 0 ? reply(451, 'Greylisted') : undefined)
  await expect.poll(await shown('ada@example.com')).toContain('Sent')
  expect(smtp.offered.map(({ messageId }) => messageId)).toEqual(
    [0, 1].map(() => smtp.mails[0].messageId),
  )
})

test('a 5xx for a recipient is final, and the page names an accent that may be the cause', async () => {
  const { smtp, shown } = await start()
  smtp.refuse = (address) => (address.startsWith('jos') ? reply(553, 'Not ASCII') : undefined)
  await expect.poll(await shown('josé@example.com')).toMatch(/could not deliver[^]*“é”/)
  await expect.poll(await shown('ada@example.com')).toContain('Sent')
})

test.each([
  [
    'DATA',
    554,
    'Message rejected: Email address is not verified. The following identities failed: a@example.org',
    'MAIL_FROM',
  ],
  [
    'DATA',
    554,
    '5.2.252 SendAsDenied; a@example.org not allowed to send as b@example.org',
    'MAIL_FROM',
  ],
  ['DATA', 550, '5.4.5 Daily user sending quota exceeded.', 'quota'],
  [
    'DATA',
    550,
    '5.7.60 SMTP; Client does not have permissions to send as this sender',
    'MAIL_FROM',
  ],
  ['DATA', 550, 'The from address does not match a verified Sender Identity.', 'MAIL_FROM'],
  ['RCPT', 553, '5.7.1 <a@example.org>: Sender address rejected: not owned by user', 'MAIL_FROM'],
  [
    'RCPT',
    550,
    '5.1.0 <a@example.org>: Sender address rejected: User unknown in table',
    'MAIL_FROM',
  ],
  ['RCPT', 554, '5.7.1 <unknown.user@example.com>: Relay access denied', 'MAIL_FROM'],
  ['RCPT', 550, '5.4.5 Daily SMTP relay limit exceeded for user.', 'quota'],
  ['DATA', 454, 'Throttling failure: Daily message quota exceeded', 'quota'],
  ['DATA', 554, '5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceeded', 'MAIL_FROM'],
  ['RCPT', 550, 'relay not permitted', 'MAIL_FROM'],
  ['RCPT', 550, 'Sender is over quota', 'MAIL_FROM'],
  ['DATA', 550, 'Account is over quota', 'MAIL_FROM'],
  ['RCPT', 550, 'Sender verify failed', 'MAIL_FROM'],
  ['RCPT', 530, '5.7.0 Authentication required', 'password'],
])(
  "at %s, %i %s is the operator's to fix, and the mail waits",
  async (stage, code, text, advice) => {
    const { smtp, app, shown } = await start()
    smtp[stage === 'DATA' ? 'defer' : 'refuse'] = () => reply(code, text)
    const page = await shown('ada@example.com')
    await expect.poll(page).toContain('Delayed')
    expect(app.log.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ level: 'error', msg: expect.stringContaining(advice) }),
    )
    smtp.defer = smtp.refuse = undefined
    await expect.poll(page).toContain('Sent')
  },
)

test.each([
  [
    'RCPT',
    550,
    '5.1.1 <a@example.com>: Recipient address rejected: User unknown in relay recipient table',
  ],
  ['RCPT', 550, 'User unknown in relay recipient table'],
  ['RCPT', 550, '<relay@example.com> is not here'],
  ['RCPT', 550, 'sender@relay.example.com... is not here'],
  ['RCPT', 550, '<5.7.1@example.com> "sender": no route to relay.example.com'],
  ['RCPT', 550, '5.4.1 Recipient address rejected: Access denied'],
  ['DATA', 550, '5.1.1 No such mailbox'],
  ['RCPT', 550, '5.7.1 No such user!'],
  ['DATA', 550, 'User unknown'],
])("at %s, %i %s is the recipient's, and final", async (stage, code, text) => {
  const { smtp, app, shown } = await start()
  smtp[stage === 'DATA' ? 'defer' : 'refuse'] = () => reply(code, text)
  await expect.poll(await shown('ada@example.com')).toContain('could not deliver')
  expect(app.log.filter((line) => JSON.parse(line).level === 'error')).toEqual([])
})

test.each([
  ['RCPT', 552, '5.2.2 The mailbox is over its daily quota'],
  ['DATA', 552, '5.2.2 Mailbox full'],
  ['DATA', 552, 'Mailbox is full'],
  ['RCPT', 552, 'Requested mail action aborted: exceeded storage allocation'],
  ['RCPT', 550, '5.0.0 User is over quota'],
])('at %s, %i %s is a full mailbox, and costs no send', async (stage, code, text) => {
  const { smtp, app, shown } = await start()
  smtp[stage === 'DATA' ? 'defer' : 'refuse'] = () => reply(code, text)
  for (let i = 0; i < 3; i++) {
    const page = await shown('ada@example.com')
    await expect.poll(page).toContain('If your mailbox is full')
    expect(await page()).not.toContain('could not deliver')
  }
  smtp.defer = smtp.refuse = undefined
  await app.signUp({ email: 'ada@example.com' })
})

test('a server that is slow to accept gets one copy; one that stalls before the message is asked again', async () => {
  let asked = 0
  const [slow, stalling] = [
    await start({
      async onData(stream, _, done) {
        slow.smtp.offered.push(await simpleParser(stream))
        setTimeout(done, 45_000)
      },
    }),
    await start({ onRcptTo: (_, __, done) => asked++ > 0 && done() }),
  ]
  const pages = await Promise.all([slow, stalling].map(({ shown }) => shown('ada@example.com')))
  await expect.poll(() => [slow.smtp.offered.length, asked]).toEqual([1, 1])
  skipAhead(45_000)
  for (const page of pages) await expect.poll(page).toContain('Sent')
  expect([slow.smtp.offered.length, stalling.smtp.offered.length, asked]).toEqual([1, 1, 2])
})

test('a server that never accepts does not keep ours from stopping, and the mail stays queued', async () => {
  const { smtp, app, shown } = await start({
    onData: async (stream) => smtp.offered.push(await simpleParser(stream)),
  })
  await shown('ada@example.com')
  await expect.poll(() => smtp.offered).toHaveLength(1)
  // Past the wait for the answer, and then past the lease.
  const skipping = setInterval(() => skipAhead(30_000), 100)
  await app.server.stop().finally(() => clearInterval(skipping))
  travel(10_000)
  await app.restart({ SMTP_URL: '' })
  await expect.poll(() => app.read((tx) => tx.inboxMessage.count())).toBe(1)
})

test('mail waits for a server that is down, and then codes go before notices', async () => {
  const { smtp, app, shown } = await start({ listen: false })
  const page = await shown('ada@example.com')
  await expect.poll(page).toContain('Delayed')
  await smtp.listen()
  await expect.poll(page).toContain('Sent')

  const { client } = await app.signUp()
  smtp.defer = () => reply(451, 'Later')
  await client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
  await shown('bob@example.com')
  await app.server.stop()
  const { app: services, parcels, transports } = await wire(app.server.settings, app.server.app.log)
  await uncounted(services.db, (tx) =>
    tx.message.updateMany({ where: { status: 'queued' }, data: { dueAt: new Date(0) } }),
  )
  const claimed = [await parcels.claim('email', 1), await parcels.claim('email', 1)]
  expect(claimed.map(({ parcel }) => parcel.messages[0].template)).toEqual([
    'signup',
    'password-changed',
  ])
  transports.email.close()
  await services.db.close()
})

test.each([
  ['a wrong password', { password: 'wrong' }, 'user name and password'],
  ["another machine's self-signed certificate", { host: 'mail.example' }, 'certificate'],
  [
    'another machine without TLS',
    { host: 'mail.example', disabledCommands: ['STARTTLS'] },
    'scheme',
  ],
  ['a self-signed certificate where TLS is demanded', { query: '&requireTLS=true' }, 'certificate'],
  [
    'a sender that is not allowed',
    { onMailFrom: (_, __, done) => done(reply(550, 'Not yours')) },
    'MAIL_FROM',
  ],
])('%s keeps the message and logs the mend', async (_, options, mend) => {
  const { smtp, app, shown } = await start(options)
  await expect.poll(await shown('ada@example.com')).toContain('Delayed')
  expect(app.log.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ level: 'error', msg: expect.stringContaining(mend) }),
  )
  expect(smtp.offered).toEqual([])
})

test('a mail in Arabic arrives whole, with SUPPORT_EMAIL as its Reply-To', async () => {
  const settings = { SUPPORT_EMAIL: 'help@example.org', DEFAULT_LANGUAGE: 'ar' }
  const { app } = await start({ settings })
  await app.client().fill('/signup', { email: 'ada@example.com' })
  const { replyTo, subject, code } = await app.mail('ada@example.com', /\p{Script=Arabic}/u)
  expect([replyTo.text, subject, code?.length]).toEqual([
    'help@example.org',
    expect.stringMatching(/^رمز إنشاء حسابك في .*Countersign/),
    6,
  ])
})

test.each([
  ['3f2a9c', 'https://auth.example.com', '', 'auth.example.com'],
  ['3f2a9c', 'https://bücher.example:8443', '', 'xn--bcher-kva.example'],
  ['3f2a9c', 'http://192.0.2.7:3000', '', '[192.0.2.7]'],
  ['3f2a9c', 'http://[2001:db8::7]', '', '[ipv6:2001:db8::7]'],
  ['web1.example.net', 'https://auth.example.com', '', 'web1.example.net'],
  ['3f2a9c', 'https://auth.example.com', '&name=mail.example.com', 'mail.example.com'],
])('the machine %s at %s%s greets the server as %s', async (machine, APP_URL, option, name) => {
  const hostname = vi.spyOn(os, 'hostname').mockReturnValue(machine)
  onTestFinished(() => hostname.mockRestore())
  const settings = { APP_URL: new URL(APP_URL).origin }
  const { smtp, app } = await start({ settings, query: option })
  await app.client().post('/signup', { email: 'ada@example.com' })
  await expect.poll(() => smtp.mails[0]?.greeted).toBe(name)
})

test('the Message-ID is in ASCII, though the domain of MAIL_FROM is not', async () => {
  const { smtp, shown } = await start({ settings: { MAIL_FROM: 'Café <login@bücher.example>' } })
  await shown('ada@example.com')
  await expect.poll(() => smtp.mails).toHaveLength(1)
  const { line } = smtp.mails[0].headerLines.find(({ key }) => key === 'message-id')
  expect(/^Message-ID:\s+<[\w-]+@(.*)>$/.exec(line)?.[1]).toBe('xn--bcher-kva.example')
})
