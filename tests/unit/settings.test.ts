import { readFileSync, writeFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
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
  [{ PORT: 'eighty' }, /PORT: set it to a whole number/],
  [{ APP_URL: 'auth.example.com' }, /APP_URL: set it to a scheme and host/],
  [{ APP_URL: 'https://example.com/auth' }, /APP_URL: .*no path/],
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
  ['UTF-16', Buffer.from(`\ufeff${file}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${file}`, 'utf16le').swap16()],
  ['export and spaces', Buffer.from(file.replace(/^(\w+)=/gm, 'export $1 = '))],
])('a .env file with %s is read the same', (_, bytes) => {
  expect(parseSettings(fromFile(bytes))).toMatchObject({
    APP_NAME: 'Café #1',
    PASSWORD_MIN_LENGTH: 14,
  })
})

test.each([
  [Buffer.from(file, 'latin1'), /not in UTF-8/],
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
