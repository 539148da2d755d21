import { readFileSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { parseSettings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { schema } from '~/server/settings/schema'
import { tempDir } from '../support/net'

const provider = { MAIL_FROM: 'login@example.com', RESEND_API_KEY: 're_1' }

function fromFile(bytes) {
  const folder = tempDir()
  onTestFinished(folder.remove)
  writeFileSync(`${folder.path}/.env`, bytes)
  return readEnvironment(`${folder.path}/.env`)
}

test('no setting is needed, and an empty one counts as not set', () => {
  expect(parseSettings({ APP_URL: '', RESEND_API_KEY: ' ' })).toMatchObject({
    PORT: 3000,
    HOST: '127.0.0.1',
    APP_URL: 'http://localhost:3000',
    TRUST_PROXY: 0,
  })
})

test.each([
  [{ APP_URL: 'https://auth.example.com' }, 1],
  [{ APP_URL: 'https://auth.example.com', HOST: '0.0.0.0' }, 1],
  [{ APP_URL: 'http://auth.intranet' }, 1],
  [{ APP_URL: 'http://auth.intranet', HOST: '0.0.0.0' }, 0],
  [{ APP_URL: 'https://auth.example.com', TRUST_PROXY: '0' }, 0],
  [{ APP_URL: 'https://auth.example.com', TRUST_PROXY: '2' }, 2],
])('with %j, %i proxies are believed', (given, TRUST_PROXY) => {
  expect(parseSettings({ ...provider, ...given })).toMatchObject({ TRUST_PROXY })
})

test.each([
  [{ PORT: 'eighty' }, /PORT: set it to a whole number/],
  [{ APP_URL: 'auth.example.com' }, /APP_URL: set it to a scheme and host/],
  [{ APP_URL: 'https://example.com/auth?a=b' }, /APP_URL: set it to a scheme and host/],
  [{ APP_URL: 'https://example.com/a/../b' }, /APP_URL: set it to a scheme and host/],
  [{ APP_URL: 'https://example.com//auth' }, /APP_URL: set it to a scheme and host/],
  [{ TRUST_PROXY: 'true' }, /TRUST_PROXY: set it to a whole number/],
  [{ APP_SECRET: 'short' }, /APP_SECRET: set it to at least 32/],
  [{ PASSWORD_HASH_MEMORY_KIB: '1024' }, /PASSWORD_HASH_MEMORY_KIB/],
  [{ APP_URL: 'https://auth.example.com' }, /APP_URL is public.*RESEND_API_KEY or SMTP_URL/],
  [{ HOST: '0.0.0.0' }, /HOST is public.*RESEND_API_KEY or SMTP_URL/],
  [{ RESEND_API_KEY: 're_1' }, /MAIL_FROM: set it/],
  [{ ...provider, SMTP_URL: 'smtp://localhost' }, /not both/],
  [{ TWILIO_ACCOUNT_SID: 'AC1' }, /TWILIO_AUTH_TOKEN[^]*SMS_COUNTRIES/],
  [
    { ...provider, APP_URL: 'https://auth.example.com', COOKIE_DOMAIN: 'ample.com' },
    /COOKIE_DOMAIN/,
  ],
])('%j stops the start with its name and the mend', (environment, message) => {
  expect(() => parseSettings(environment)).toThrow(message)
})

test('a wrong setting is not repeated in the message, since it may hold a password', () => {
  expect(() => parseSettings({ SMTP_URL: 'smpt://me:hunter2@host' })).toThrow(
    /^(?![^]*hunter2)[^]*SMTP_URL/,
  )
})

const file = 'APP_NAME="Café #1"\nPASSWORD_MIN_LENGTH=14 # a comment\n'

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${file}`)],
  ['Windows line ends', Buffer.from(file.replaceAll('\n', '\r\n'))],
  ['export and spaces', Buffer.from(file.replace(/^(\w+)=/gm, 'export $1 = '))],
])('a .env file with %s is read the same', (_, bytes) => {
  expect(parseSettings(fromFile(bytes))).toMatchObject({
    APP_NAME: 'Café #1',
    PASSWORD_MIN_LENGTH: 14,
  })
})

test.each([
  ['Latin-1', Buffer.from(file, 'latin1')],
  ['UTF-16', Buffer.from(`\ufeff${file}`, 'utf16le')],
  ['UTF-16 without a mark', Buffer.from('SIGNUP=closed', 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from('SIGNUP=closed', 'utf16le').swap16()],
])('a .env file or a secret file in %s is refused, with the cure', (_, bytes) => {
  const message = 'is not in UTF-8. Save it again as UTF-8'
  expect(() => fromFile(bytes)).toThrow(message)
  expect(() => parseSettings({ APP_SECRET_FILE: secretFile(bytes) })).toThrow(message)
})

test.each([
  ['\nallowed_email_domains=example.com', /line 2, ALLOWED_EMAIL_DOMAINS: write it as/],
  ['APP_NAME=“Acme”', /line 1, APP_NAME: use straight quotes/],
  ['APP_SECRET=abc#def', /line 1, APP_SECRET: put a value with a # in quotes/],
])('a .env file that would be misread is refused: %s', (bytes, message) => {
  expect(() => fromFile(bytes)).toThrow(message)
})

test.each(['.env.example', 'docs/configuration.md'])('%s explains every setting', (path) => {
  const words = readFileSync(path, 'utf8').split(/\W+/)
  expect(Object.keys(schema.shape).filter((name) => !words.includes(name))).toEqual([])
})

test.each([
  'ALLOWED_EMAIL_DOMAIN',
  'ALOWED_EMAIL_DOMIANS',
  'ALLOW_EMAIL_DOMAINS',
  'ALLOWED-EMAIL-DOMAINS',
  'allowed_email_domains',
  'EMAIL_DOMAINS_ALLOWED',
  'ALLOWED_DOMAINS',
])('%s stops the start, unless ALLOWED_EMAIL_DOMAINS is set too', (name) => {
  const message = `${name}: there is no such setting. Did you mean ALLOWED_EMAIL_DOMAINS?`
  expect(() => parseSettings({ [name]: 'corp.example' })).toThrow(message)
  expect(
    parseSettings({ [name]: 'corp.example', ALLOWED_EMAIL_DOMAINS: 'corp.example' }).misspelled,
  ).toEqual([message])
})

test.each([
  ['PROT', 'PORT'],
  ['APPNAME', 'APP_NAME'],
  ['MAIL_FORM', 'MAIL_FROM'],
  ['EMAIL_FROM', 'MAIL_FROM'],
  ['SESSION_MAX_DAY', 'SESSION_MAX_DAYS'],
])('%s is reported as a near miss of %s, and the start goes on', (name, meant) => {
  expect(parseSettings({ [name]: '1' }).misspelled).toEqual([expect.stringContaining(`${meant}?`)])
})

test("other programs' names are no near misses, and neither is an empty one", () => {
  const names =
    'HOME HOSTNAME POST PATH PGHOST PGPORT APP_ENV APP_HOME APP_KEY NODE_ENV REDIS_PORT SMTP_HOST LOG_FILE XDG_DATA_DIRS HTTP_PROXY ALLOWED_HOSTS ALLOWED_ORIGINS SESSION_SECRET API_URL EMAIL_DOMAIN'
  const environment = Object.fromEntries(names.split(' ').map((name) => [name, 'x']))
  expect(
    parseSettings({
      ...environment,
      ALLOWED_EMAIL_DOMAIN: '',
      COUNTERSIGN_PORT: 'tcp://10.0.0.1:3000',
    }).misspelled,
  ).toEqual([])
})

test('the environment overrides the file, but not with an empty value', () => {
  onTestFinished(vi.unstubAllEnvs)
  vi.stubEnv('APP_NAME', 'Exported').stubEnv('ALLOWED_EMAIL_DOMAINS', '').stubEnv('PORT', ' ')
  expect(
    parseSettings(fromFile('APP_NAME=File\nALLOWED_EMAIL_DOMAINS=corp.example\nPORT=81')),
  ).toMatchObject({
    APP_NAME: 'Exported',
    ALLOWED_EMAIL_DOMAINS: ['corp.example'],
    PORT: 81,
  })
})

describe('an environment that is shared with a host', () => {
  const read = (...lines) => parseSettings(fromFile(lines.join('\n')))
  afterEach(() => void vi.unstubAllEnvs())

  test('a prefixed name wins, also over an exported plain one', () => {
    vi.stubEnv('PORT', '0')
    expect(
      read('COUNTERSIGN_PORT=81', 'COUNTERSIGN_APP_COLOR=#0a7d55', 'APP_COLOR=#000'),
    ).toMatchObject({ PORT: 81, APP_COLOR: '#0a7d55', misspelled: [] })
  })

  test("an empty prefixed name hides the host's value, but not ours in the file", () => {
    vi.stubEnv('COUNTERSIGN_APP_NAME', '').stubEnv('COUNTERSIGN_SIGNUP', '')
    expect(
      read(
        'APP_NAME=Shop',
        'LOG_LEVEL=trace',
        'COUNTERSIGN_LOG_LEVEL=',
        'COUNTERSIGN_SIGNUP=closed',
      ),
    ).toMatchObject({ APP_NAME: 'Countersign', LOG_LEVEL: 'info', SIGNUP: 'closed' })
  })

  test('a prefixed name wins over a plain _FILE, and the reverse', () => {
    const [ours, theirs] = ['redis://ours', 'redis://theirs']
    for (const lines of [
      [`COUNTERSIGN_REDIS_URL=${ours}`, `REDIS_URL_FILE=${secretFile(theirs)}`],
      [`COUNTERSIGN_REDIS_URL_FILE=${secretFile(ours)}`, `REDIS_URL=${theirs}`],
    ])
      expect(read(...lines).REDIS_URL).toBe(ours)
  })

  test('the address that Kubernetes exports for a service named countersign is no port', () => {
    vi.stubEnv('COUNTERSIGN_PORT', 'tcp://10.0.0.1:3000')
    expect(read('PORT=81').PORT).toBe(81)
  })

  test.each([
    ['PORT=0', 'PORT'],
    ['PORT=\\\\.\\pipe\\shop', 'PORT'],
    ['port=8080', 'PORT'],
    ['HOST=0.0.0.0', 'HOST'],
    ['LOG_LEVEL=trace', 'LOG_LEVEL'],
    ['APP_SECRET=abc#def', 'APP_SECRET'],
    ['APP_URL=https://shop.example.com', 'APP_URL'],
    ['APP_NAME="${BRAND} shop"', 'APP_NAME'],
    ['DATABASE_URL=mysql://root@localhost/shop', 'DATABASE_URL'],
    ['DATABASE_URL=postgres://${DB_USER}@localhost/shop', 'DATABASE_URL'],
    ['GOOGLE_CLIENT_ID=1.apps.googleusercontent.com', 'GOOGLE_CLIENT_ID'],
    ['WEBHOOK_SECRET=whsec_stripe', 'WEBHOOK_SECRET'],
    ['ALLOWED_DOMAINS=cdn.example.com', 'ALLOWED_EMAIL_DOMAINS'],
  ])("the host's %s is refused with a way out that works", (line, name) => {
    expect(() => read(line)).toThrow(`as in COUNTERSIGN_${name}. It may be empty.`)
    expect(read(line, `COUNTERSIGN_${name}=`)).toEqual(read())
  })

  test.each([
    ['COUNTERSIGN_PORT=eighty', /\n {2}COUNTERSIGN_PORT: set it to a whole[^\n]*$/],
    ['COUNTERSIGN_APP_SECRET=a#b', /line 1, COUNTERSIGN_APP_SECRET: put a value[^\n]*$/],
    ['COUNTERSIGN_APP_SECRET_FILE=/', /COUNTERSIGN_APP_SECRET_FILE: the file cannot be read/],
    ['COUNTERSIGN_SINGUP=closed', /COUNTERSIGN_SINGUP: .* Did you mean COUNTERSIGN_SIGNUP\?$/],
    ['COUNTERSING_SIGNUP=closed', /COUNTERSING_SIGNUP: .* Did you mean COUNTERSIGN_SIGNUP\?$/],
  ])('%s is refused under that name', (line, message) => {
    expect(() => read(line, 'SIGNUP=open')).toThrow(message)
  })

  test('a reference is no mistake in single quotes, or once the host has expanded it', () => {
    expect(read("APP_NAME='${BRAND}'").APP_NAME).toBe('${BRAND}')
    vi.stubEnv('APP_NAME', 'Shop')
    expect(read('APP_NAME=${BRAND}').APP_NAME).toBe('Shop')
  })
})

test.each([
  [{ LOG_LEVEL: 'INFO' }, { LOG_LEVEL: 'info' }],
  [{ LOG_LEVEL: 'Warning' }, { LOG_LEVEL: 'warn' }],
  [{ PWNED_PASSWORDS: 'TRUE' }, { PWNED_PASSWORDS: true }],
  [
    { DATA_DIR: '~/x' },
    { DATA_DIR: `${homedir()}/x`, database: { file: `${homedir()}/x/countersign.db` } },
  ],
  [{ DATA_DIR: '$HOME/x' }, { DATA_DIR: `${homedir()}/x` }],
  [{ DATA_DIR: '/a/~/x' }, { DATA_DIR: '/a/~/x' }],
  [{ DATABASE_URL: 'file:~/x.db' }, { database: { file: `${homedir()}/x.db` } }],
])('%j is read as it is meant', (environment, expected) => {
  expect(parseSettings(environment)).toMatchObject(expected)
})

test.each(['APP_COLOR=#0a7d55', 'export APP_COLOR = #0A7D55 # green', "APP_COLOR='#0a7d55'"])(
  'a colour is not taken for a comment: %s',
  (line) => expect(parseSettings(fromFile(line)).APP_COLOR).toBe('#0a7d55'),
)

test.each(['img-src', 'default-src *', 'style-src unsafe-inline', 'img-src a.example, b.example'])(
  'CSP_ADDITIONS=%s is refused',
  (CSP_ADDITIONS) =>
    expect(() => parseSettings({ CSP_ADDITIONS })).toThrow('CSP_ADDITIONS: set it to'),
)

function secretFile(bytes) {
  const folder = tempDir()
  onTestFinished(folder.remove)
  writeFileSync(`${folder.path}/secret`, bytes)
  return `${folder.path}/secret`
}

test('every secret can be given as a file', () => {
  const secrets = {
    APP_SECRET: `${'a'.repeat(32)},${'b'.repeat(32)}`,
    DATABASE_URL: 'postgres://me:pass@db/auth',
    REDIS_URL: 'redis://:pass@cache',
    RESEND_API_KEY: 're_1',
    RESEND_WEBHOOK_SECRET: 'whsec_abc',
    SMTP_FALLBACK_URL: 'smtps://me:pass@mail.example.com',
    TWILIO_ACCOUNT_SID: 'AC1',
    TWILIO_AUTH_TOKEN: 'token',
    TURNSTILE_SITE_KEY: 'site',
    TURNSTILE_SECRET_KEY: 'secret',
    WEBHOOK_URL: 'https://app.example.com/hook',
    WEBHOOK_SECRET: `whsec_${'A'.repeat(32)}`,
  }
  for (const name of ['GOOGLE', 'GITHUB', 'MICROSOFT', 'OIDC'])
    Object.assign(secrets, { [`${name}_CLIENT_ID`]: 'id', [`${name}_CLIENT_SECRET`]: name })
  const others = {
    MAIL_FROM: 'login@example.com',
    TWILIO_FROM: '+15550100',
    SMS_COUNTRIES: 'GB',
    OIDC_ISSUER: 'https://id.example.com',
  }
  const files = Object.entries(secrets).map(([name, value]) => [
    `${name}_FILE`,
    secretFile(`${value}\n`),
  ])
  expect(parseSettings({ ...others, ...Object.fromEntries(files) })).toEqual(
    parseSettings({ ...others, ...secrets }),
  )
})

test.each(['smtp://localhost\r\n', '\ufeffsmtp://localhost'])(
  'a secret file %j is read without its mark and line end, also from .env',
  (bytes) => {
    const environment = fromFile(`MAIL_FROM=a@example.com\nSMTP_URL_FILE=${secretFile(bytes)}`)
    expect(parseSettings(environment).SMTP_URL).toBe('smtp://localhost')
  },
)

test('a secret file that cannot be used stops the start, and no secret is shown', () => {
  const secret = 'hunter2'.repeat(5)
  for (const [environment, message] of [
    [{ APP_SECRET: secret, APP_SECRET_FILE: secretFile(secret) }, 'set one of the two'],
    [{ APP_SECRET_FILE: secret }, 'APP_SECRET_FILE: the file cannot be read: there is no such'],
    [{ DATABASE_URL_FILE: '/' }, 'DATABASE_URL_FILE: the file cannot be read: it is a folder'],
    [{ DATABASE_URL_FILE: secretFile('\n') }, 'DATABASE_URL_FILE: the file is empty'],
    [{ APP_SECRET_FILE: secretFile('hunter2') }, 'from APP_SECRET_FILE.: set it to at least 32'],
    [{ SIGNUP_FILE: secretFile('closed') }, 'Did you mean SIGNUP'],
  ])
    expect(() => parseSettings(environment)).toThrow(RegExp(`^(?![^]*hunter2)[^]*${message}`))
  expect(() => fromFile('app_secret_file=/run/secret')).toThrow('write it as APP_SECRET_FILE=')
  expect(parseSettings({ APP_SECRETS_FILE: '/run/secret' }).misspelled).toEqual([
    expect.stringContaining('Did you mean APP_SECRET_FILE?'),
  ])
})

test.each([
  [{ EMAIL_TOKEN_ISSUERS: 'http://mail.example.com' }, /EMAIL_TOKEN_ISSUERS: .*https/],
  [{ DNS_SERVERS: 'dns.example.com' }, /DNS_SERVERS: .*IP addresses/],
  [{ DNS_SERVERS: '9.9.9.9:70000' }, /DNS_SERVERS/],
  [{ DEVICE_BOUND_SITE: 'https://example.com' }, /DEVICE_BOUND_SESSIONS: .*COOKIE_DOMAIN/s],
  [{ REQUIRE_PASSKEYS: 'all' }, /Did you mean REQUIRE_PASSKEY/],
])('%j stops the start', (environment, message) => {
  expect(() => parseSettings(environment)).toThrow(message)
})

test('a resolver can have a port, also in IPv6', () => {
  const servers = ['9.9.9.9', '127.0.0.1:5353', '::1', '[::1]:53']
  expect(parseSettings({ DNS_SERVERS: servers.join() }).DNS_SERVERS).toEqual(servers)
})

test("the quotes that Docker's --env-file keeps are dropped, except from the secret", () => {
  onTestFinished(() => vi.unstubAllEnvs())
  const APP_SECRET = `"${'s'.repeat(32)}"`
  const given = {
    APP_NAME: "'Acme'",
    PORT: '"8080"',
    MAIL_FROM: '"Acme, Inc" <a@example.com>',
    APP_SECRET,
  }
  for (const [name, value] of Object.entries(given)) vi.stubEnv(name, value)
  expect(readEnvironment('/no/such/file')).toMatchObject({
    ...given,
    APP_NAME: 'Acme',
    PORT: '8080',
  })
})
