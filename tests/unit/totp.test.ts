import { Secret } from 'otpauth'
import { afterEach, expect, test } from 'vitest'
import { Keyring } from '~/base/keyring'
import { isCodeOf, makeCode, newSettings } from '~/verification/totp'
import { freeze, thaw, travel } from '../support/clock'

afterEach(thaw)

function rfcSettings(algorithm, bytes, digits) {
  const secret = Secret.fromUTF8('1234567890'.repeat(7).slice(0, bytes)).base32
  return { secret, algorithm, digits, period: 30, charSet: '0123456789' }
}

const hotp = '755224 287082 359152 969429 338314 254676 287922 162583 399871 520489'.split(' ')

test('each value in RFC 4226 is right for its own counter and for no other', async () => {
  freeze(9 * 30_000)
  for (const [counter, code] of hotp.entries()) {
    for (const step of hotp.keys()) {
      expect(await isCodeOf(code, rfcSettings('SHA-1', 20, 6), step)).toBe(step === counter)
    }
  }
})

test.each([
  [59, '94287082', '46119246', '90693936'],
  [1111111109, '07081804', '68084774', '25091201'],
  [1111111111, '14050471', '67062674', '99943326'],
  [1234567890, '89005924', '91819424', '93441116'],
  [2000000000, '69279037', '90698825', '38618901'],
  [20000000000, '65353130', '77737706', '47863826'],
])('the values in RFC 6238 for %i seconds are right', async (seconds, sha1, sha256, sha512) => {
  freeze(seconds * 1000)
  const step = Math.floor(seconds / 30)
  expect(await isCodeOf(sha1, rfcSettings('SHA-1', 20, 8), step)).toBe(true)
  expect(await isCodeOf(sha256, rfcSettings('SHA-256', 32, 8), step)).toBe(true)
  expect(await isCodeOf(sha512, rfcSettings('SHA-512', 64, 8), step)).toBe(true)
  expect(await isCodeOf(sha1, rfcSettings('SHA-256', 32, 8), step)).toBe(false)
})

test('a step that turns while a code is being checked does not make it wrong', async () => {
  freeze(600_000 * 3_000_000 - 1)
  const settings = newSettings('SHA-256', 6, 600)
  const { code, step } = await makeCode(settings)
  const checking = isCodeOf(code, settings, step)
  travel(1)
  expect(await checking).toBe(true)
})

test('a secret has 160 bits', () => {
  expect(Secret.fromBase32(newSettings('SHA-1', 6, 30).secret).bytes).toHaveLength(20)
})

test('a sealed value opens only under its key, for its row, and unchanged', () => {
  const [old, current] = ['o'.repeat(32), 'c'.repeat(32)]
  const sealed = new Keyring([old]).seal('text', 'row')
  expect(new Keyring([current, old]).open(sealed, 'row')).toBe('text')
  expect(() => new Keyring([current]).open(sealed, 'row')).toThrow(/APP_SECRET/)
  expect(() => new Keyring([old]).open(sealed, 'another row')).toThrow()
  expect(() => new Keyring([old]).open(sealed.slice(0, -4), 'row')).toThrow()
})
