import { parse } from 'node-html-parser'
import { expect, test } from 'vitest'
import { describeDevice } from '~/accounts/device'
import {
  accountDeletedMail,
  leftAddressMail,
  noticeKinds,
  noticeMail,
} from '~/delivery/templates/notices'
import { sampleLetters, sampleVariants } from '~/delivery/templates/samples'
import { BUILT_IN_LANGUAGES } from '~/i18n/catalogues'
import { Languages } from '~/i18n/languages'
import { readMail } from '../support/driver'

const brand = { name: '<b>R&D</b>', url: 'https://auth.example.com', path: '' }
const letters = sampleLetters(brand)
const mails = letters.filter(({ channel }) => channel === 'email')

test.each([...mails, ...sampleVariants(brand)])(
  '$template stands by itself: tables, a preheader, nothing remote',
  ({ html, text }) => {
    const dom = parse(html)
    expect(dom.querySelectorAll('img, link, script, b')).toEqual([])
    expect(dom.querySelector('body > div[style*="display:none"]').text.length).toBeGreaterThan(10)
    expect(dom.querySelector('table h1')).not.toBeNull()
    expect(html).toContain('prefers-color-scheme:dark')
    expect(text).toMatch(/If (you did not ask|this was (not )?you)/)
    for (const link of dom.querySelectorAll('a')) {
      expect(dom.text).toContain(link.getAttribute('href'))
      expect(text.split('\n')).toContain(link.getAttribute('href'))
    }
  },
)

test('a mail with a code is a heading, one warning, the code and the button, and then the rest', () => {
  const withCode = mails.map(readMail).filter(({ code }) => code)
  expect(withCode.map(({ template }) => template)).toEqual([
    'signup',
    'sign-in',
    'reset',
    'change-email',
  ])
  for (const { text, code, link } of withCode) {
    expect(text.split('\n\n').slice(1, 5)).toEqual([
      expect.stringMatching(/^Whoever gets this code .* Never share it/),
      code,
      expect.stringContaining(link),
      expect.stringMatching(/^Requested from .* expires in [13]0 minutes/),
    ])
    expect(text.match(/share/g)).toHaveLength(1)
  }
})

test.each(BUILT_IN_LANGUAGES)('in %s, no subject or preview shows a code', (language) => {
  const options = { offered: [language], defaultLanguage: language, overrides: {}, appName: 'A' }
  const own = { ...brand, t: new Languages(options).translator() }
  const withCode = [...sampleLetters(own), ...sampleVariants(own)].filter(
    ({ channel, hasCode }) => channel === 'email' && hasCode,
  )
  expect(withCode).toHaveLength(8)
  for (const { subject, html } of withCode)
    expect(subject + parse(html).querySelector('body').text.slice(0, 300)).not.toContain('012345')
})

test.each([false, true])(
  'a notice has under 70 words and one button, and asks nothing of the owner (no password: %s)',
  (noPassword) => {
    const own = { name: 'Acme', url: brand.url, noPassword }
    const by = 'Firefox on Linux'
    const link = { url: `${brand.url}/link/x`, expiresAt: new Date(Date.now() + 7 * 86_400_000) }
    const longest = (kind) => ({
      linked: { provider: 'Google', label: 'ada@example.org' },
      hasOtherWaysIn: kind.startsWith('password-'),
      codesRole: /^authenticator-(added|removed)|^passkeys-only|renewed/.test(kind) && 'alone',
    })
    const notices = [
      ...[{}, { takeBack: link }, { earlierLink: link }].flatMap((links) =>
        noticeKinds.map((kind) => noticeMail(own, kind, by, { ...longest(kind), ...links })),
      ),
      leftAddressMail(own, 'email-changed', by, 'ada@example.org', link),
      leftAddressMail(own, 'account-returned', by, 'ada@example.org', link),
      accountDeletedMail(own, by, link),
    ]
    for (const { text, html } of notices) {
      const words = text.split(/\s+/).filter((word) => /\w/.test(word) && !word.includes('://'))
      expect(words.length, text).toBeLessThan(70)
      expect(text).toContain('If this was you, there is nothing to do.')
      expect(parse(html).querySelectorAll('td[bgcolor] > a')).toHaveLength(1)
    }
  },
)

test('a text message ends with the line that binds its code to this site', () => {
  expect(letters.find(({ channel }) => channel === 'sms').text).toMatch(
    /\n\n@auth\.example\.com #012345$/,
  )
})

test('a user agent cannot put its own words into a notice', () => {
  expect(describeDevice('Call 555-0100 now/1.0 (x)')).toBe('Unknown browser')
  expect(
    describeDevice('Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'),
  ).toBe('Firefox on Linux')
})

test('the sample for a passkeys-only account advises no password reset', () => {
  const { text } = letters.find(({ template }) => template === 'passkeys-only-on')
  expect(text).toContain('/link/')
  expect(text).not.toContain('/forgot-password')
})
