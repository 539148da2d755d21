import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { displayAddress, parseAddress, suggestAddress } from '~/input/address'
import { tidyCode } from '~/input/code'
import { journeyUrl } from '~/input/journey'
import { parseName } from '~/input/name'
import { parsePhone } from '~/input/phone'
import { parseRedirect } from '~/input/redirect'

const seeded = { seed: 20, numRuns: 1000 }

describe('an address', () => {
  test.each([
    ' Ada@Example.COM ',
    '\u00a0ada@example.com\u200b',
    'ada@\u200bexample.com\ufeff',
    'ada@example.com\r\n',
    'mailto:ada@example.com',
    'MAILTO:ada%40example.com?subject=Hi',
    'Ada L <ada@example.com>',
    '"L, Ada" <ada@example.com>;',
    'ada@example.com <mailto:ada@example.com>',
    '<ada@example.com>',
    'ａｄａ＠ｅｘａｍｐｌｅ．ｃｏｍ',
  ])('typed as %j is ada@example.com', (typed) => {
    expect(parseAddress(typed)).toEqual({ ok: true, value: 'ada@example.com' })
  })

  test.each([
    ['ada+shop@example.com', 'ada+shop@example.com'],
    ["o'neil@example.com", "o'neil@example.com"],
    ['o’neil@example.com', "o'neil@example.com"],
    ['r&d@example.com', 'r&d@example.com'],
    ['a%41@example.com', 'a%41@example.com'],
    ['ada@BÜCHER.example', 'ada@xn--bcher-kva.example'],
    ['ada@xn--bcher-kva.example', 'ada@xn--bcher-kva.example'],
    ['ada@example.xn--p1ai', 'ada@example.xn--p1ai'],
    ['jose\u0301@example.com', 'josé@example.com'],
  ])('%s is kept whole, as %s', (typed, value) => {
    expect(parseAddress(typed)).toEqual({ ok: true, value })
  })

  test.each([
    ['', 'address-empty'],
    ['ada', 'address-no-at'],
    ['@example.com', 'address-no-name'],
    ['ada@example,com', 'address-comma'],
    ['ada@example', 'address-no-ending'],
    ['ada@example.com, bob@example.com', 'address-several'],
    ['Ada <ada@example.com>, Bob <bob@example.com>', 'address-several'],
    ['ada@example.com <bob@example.com>', 'address-several'],
    ['ada@@example.com', 'address-several'],
    ['ada@exam\nple.com', 'address-line-break'],
    ['ada@example.com\r\nBcc: bob@example.com', 'address-line-break'],
    ['ada l@example.com', 'address-space'],
    ['ada..l@example.com', 'address-dots'],
    ['ada@example.com/x', 'address-character'],
    ['a"b@example.com', 'address-character'],
    ['ada@-example.com', 'address-domain'],
    ['ada@127.0.0.1', 'address-domain'],
    [`${'a'.repeat(65)}@example.com`, 'address-too-long'],
  ])('%j is refused as %s', (typed, reason) => {
    expect(parseAddress(typed)).toMatchObject({ ok: false, reason })
  })

  test('that is accepted is safe in a header, and the same when stored or shown and typed again', () => {
    const part = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 4 }),
      fc.stringMatching(/^[a-zA-Zéüßİ+'.-]{1,6}$/),
    )
    fc.assert(
      fc.property(part, part, (local, label) => {
        const first = parseAddress(`${local}@${label}.com`)
        if (!first.ok) return
        expect(first.value).toMatch(/^[^\s<>,;:"@]+@[a-z0-9.-]+$/)
        expect(parseAddress(first.value)).toEqual(first)
        expect(parseAddress(displayAddress(first.value))).toEqual(first)
      }),
      seeded,
    )
  })

  test('with a slip in a well-known domain gets a suggestion', () => {
    expect(suggestAddress('ada+x@gmial.com')).toBe('ada+x@gmail.com')
    expect(suggestAddress('ada@gmail.com')).toBeUndefined()
    expect(suggestAddress('ada@example.com')).toBeUndefined()
  })

  test.each([
    ['gmail.com', 'gamil.com gmai.com gmaill.com gnail.com gmail.con gmail.co gmail.cm gmial.con'],
    ['hotmail.com', 'hotmial.com hotmal.com hotmail.cmo hotmail.co'],
    ['hotmail.co.uk', 'hotmial.co.uk hotmail.co.ukk'],
    ['yahoo.com.br', 'yaho.com.br'],
    ['example.com', 'example.con example.cmo example.comm example.ocm'],
    ['college.ac.uk', 'college.ac.ukk'],
  ])('meant for %s is corrected from %s', (meant, slips) => {
    for (const slip of slips.split(' ')) expect(suggestAddress(`a@${slip}`)).toBe(`a@${meant}`)
  })

  test.each([
    'college.ac.uk cs.ox.ac.uk charity.org.uk uni.edu.au u-tokyo.ac.jp empresa.com.br',
    'firma.is firma.pt acme.cm acme.co acme.vet acme.example acme.test acme.xn--p1ai',
    'yahoo.com.br yahoo.co.in outlook.com.tr hotmail.de protonmail.ch gmail.acme.com',
    'ibm.com hp.com sap.com nike.com mac.com gmx.net email.com ymail.com foxmail.com hotmart.com',
  ])('at a real domain gets no suggestion: %s', (domains) => {
    expect(domains.split(' ').flatMap((domain) => suggestAddress(`a@${domain}`) ?? [])).toEqual([])
  })
})

test.each([
  '012 345',
  '012-345',
  '012–345',
  '012345\n',
  '０１２３４５',
  '٠١٢٣٤٥',
  '۰۱۲۳۴۵',
  '०१२३४५',
  '\u200e012\u00a0345',
])('a code typed as %j is 012345', (typed) => expect(tidyCode(typed)).toBe('012345'))

test('a name is any text on one line, up to 100 characters', () => {
  for (const name of ['<b>Ada</b>', '李雷', '=1+1', '👩‍🔬'.repeat(30)])
    expect(parseName(name).value).toBe(name)
  expect(parseName(' Ada\r\nL\u202e ').value).toBe('Ada L')
  expect(parseName('  ').value).toBeNull()
  expect(parseName('a'.repeat(101)).reason).toBe('name-too-long')
})

describe('a phone number', () => {
  test.each([
    '07400 123456',
    '+44 (0)7400-123-456',
    '0044 7400 123456',
    '(+44) 7400 123456',
    '\u202a+44 7400 123456\u202c',
    'tel:+447400123456',
    '０７４００１２３４５６',
  ])('typed as %j is +447400123456', async (typed) =>
    expect((await parsePhone(typed, ['GB', 'IE'])).value).toBe('+447400123456'),
  )

  test.each([
    ['+52 55 2345 6789', []],
    ['+52 1 55 2345 6789', []],
    ['+521 (55) 2345-6789', ['US', 'MX']],
    ['0052 1 55 2345 6789', ['GB', 'MX']],
    ['011 52 1 55 2345 6789', ['US', 'MX']],
    ['044 55 2345 6789', ['MX']],
    ['045 55 2345 6789', ['MX']],
    ['521 55 2345 6789', ['MX']],
  ])('typed as %j with countries %j is +525523456789', async (typed, countries) =>
    expect((await parsePhone(typed, countries)).value).toBe('+525523456789'),
  )

  test.each([
    ['+52 1 55 2345 6789', ['GB'], 'phone-country'],
    ['+1 201 555 0123', ['GB'], 'phone-country'],
    ['+44 909 879 0000', ['GB'], 'phone-invalid'],
    ['call me', ['GB'], 'phone-invalid'],
    ['07400 123456', [], 'phone-needs-country'],
  ])('%s with countries %j is refused as %s', async (typed, countries, reason) => {
    expect((await parsePhone(typed, countries)).reason).toBe(reason)
  })
})

describe('a place to return to', () => {
  const origin = 'https://auth.example.com'
  const site = { url: origin, origin, path: '', redirectOrigins: ['https://app.example.com'] }

  test.each(['/a?b=c%2Bd&e=1#f', 'https://app.example.com/x?y=1'])('%s is kept', (place) => {
    expect(parseRedirect(place, site)).toBe(place)
  })

  test.each([
    '//evil.example',
    '/\\evil.example',
    '/\t/evil.example',
    '/.//evil.example',
    'javascript:alert(1)',
    'http://app.example.com/',
    'https://app.example.com@evil.example/',
    'https://app.example.com.evil.example/',
  ])('%j is dropped', (place) => expect(parseRedirect(place, site)).toBeNull())

  describe('under a path', () => {
    const under = { ...site, url: `${origin}/id/auth`, path: '/id/auth' }

    test.each([
      ['/id/auth/account?a=1#b', '/account?a=1#b'],
      [`${origin}/id/auth/account`, '/account'],
      ['/id/auth?a=1', '/?a=1'],
      ['/account?a=1#b', `${origin}/account?a=1#b`],
      ['/id/authors', `${origin}/id/authors`],
      ['/id/auth/../admin', `${origin}/id/admin`],
      ['https://app.example.com/id/auth/x', 'https://app.example.com/id/auth/x'],
    ])('%s means %s, also after it has been through a URL', (href, destination) => {
      expect(parseRedirect(href, under)).toBe(destination)
      const { searchParams } = new URL(
        journeyUrl(under, '/login', { redirectTo: destination }),
        origin,
      )
      expect(parseRedirect(searchParams.get('redirectTo'), under)).toBe(destination)
    })

    test.each(['/id/auth//evil.example', '/id/auth/\\evil.example', '/.//evil.example'])(
      '%j is dropped',
      (place) => expect(parseRedirect(place, under)).toBeNull(),
    )
  })

  test('never leaves the allowed origins', () => {
    const pieces = fc.constantFrom(
      '/',
      '\\',
      '.',
      '..',
      '\t',
      '\n',
      '%2f',
      '@',
      ':',
      '?',
      '#',
      'https:',
      'evil.example',
      'auth.example.com',
    )
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 8 }), (parts) => {
        expect(new URL(parseRedirect(parts.join(''), site) ?? '/', site.url).origin).toBe(site.url)
      }),
      seeded,
    )
  })
})
