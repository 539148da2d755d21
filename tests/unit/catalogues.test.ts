import { readdirSync, readFileSync } from 'node:fs'
import { parse as parseMessage } from '@formatjs/icu-messageformat-parser'
import { describe, expect, test } from 'vitest'
import { describeDevice } from '~/accounts/device'
import { fitsTwoSegments } from '~/delivery/sms-length'
import { phoneText } from '~/delivery/templates/codes'
import { sampleLetters, sampleVariants } from '~/delivery/templates/samples'
import { BUILT_IN_LANGUAGES, builtInCatalogue } from '~/i18n/catalogues'
import { findProblem, listPlaceholders } from '~/i18n/check-message'
import { formatList, formatSpan } from '~/i18n/formats'
import { Languages } from '~/i18n/languages'
import { parseName } from '~/input/name'
import { readMail } from '../support/driver'

const english = builtInCatalogue('en')
const translator = (language, appName = 'Acme') =>
  new Languages({
    offered: BUILT_IN_LANGUAGES,
    defaultLanguage: 'en',
    overrides: {},
    appName,
  }).translator(language)

const placeholdersOf = (message) =>
  new Set(listPlaceholders(message).map((placeholder) => placeholder.replace(', plural', '')))

/** Runs of three words, which no two languages share by chance. */
function phrasesOf(message) {
  return [...message.matchAll(/(?=\b([a-z]+ [a-z]+ [a-z]+)\b)/gi)].map((match) => match[1])
}

const SHARED_WORDS = /^(Name|Name \(optional\)|Passkeys?|Sessions|Groups|\{label\}:)$/

describe.each(BUILT_IN_LANGUAGES.filter((language) => language !== 'en'))('%s', (language) => {
  const catalogue = builtInCatalogue(language)

  test('has every key, and no other', () => {
    expect(Object.keys(catalogue)).toEqual(Object.keys(english))
  })

  test('has the placeholders of the English', () => {
    for (const [key, message] of Object.entries(catalogue))
      expect([key, placeholdersOf(message)]).toEqual([key, placeholdersOf(english[key])])
  })

  test('would pass as an operator’s own file', () => {
    expect(Object.entries(catalogue).filter((entry) => findProblem(...entry))).toEqual([])
  })

  test('has no English left', () => {
    const phrases = new Set(Object.values(english).flatMap(phrasesOf))
    const left = Object.entries(catalogue).filter(
      ([key, message]) =>
        (message === english[key] && !SHARED_WORDS.test(message)) ||
        phrasesOf(message).some((phrase) => phrases.has(phrase)),
    )
    expect(left).toEqual([])
  })

  test('has a form for each plural that tries left can take', () => {
    const rules = new Intl.PluralRules(language)
    const [plural] = parseMessage(catalogue['refusal.code-wrong']).filter(({ options }) => options)
    for (const count of [1, 2, 3, 4]) expect(plural.options).toHaveProperty(rules.select(count))
  })

  test('puts each code and link alone on a line, in ASCII', () => {
    const brand = { name: 'Acme', url: 'https://auth.example.com', path: '' }
    const found = (t) =>
      [...sampleLetters({ ...brand, t }), ...sampleVariants({ ...brand, t })]
        .map(readMail)
        .map(({ code, link }) => ({ code, link }))
    expect(found(translator(language))).toEqual(found(undefined))
  })
})

test('every message is used', () => {
  const source = readdirSync('app', { recursive: true })
    .filter((file) => /\.tsx?$/.test(file) && !file.includes('generated'))
    .map((file) => readFileSync(`app/${file}`, 'utf8'))
    .join()
  // Keys that are put together, such as `refusal.${reason}`.
  const patterns = [
    ...source.matchAll(/`((?:[a-zA-Z]+\.[\w.${}-]*\$\{\w+\}|\$\{label\}In)[\w.]*)`/g),
  ].map(([, key]) => new RegExp(`^${key.replace(/\$\{\w+\}/g, '.+')}$`))
  const unused = Object.keys(english)
    .map((key) => key.replace(/\.noPassword$/, ''))
    .filter((key) => !new RegExp(`['"]${key}['"]`).test(source))
    .filter((key) => !patterns.some((pattern) => pattern.test(key)))
  expect(unused).toEqual([])
})

test.each(BUILT_IN_LANGUAGES)('a text in %s fits two segments, whatever the name', (language) => {
  const details = { code: '012345678', link: '', lifetimeMs: 30 * 60_000 }
  const textFor = (name, host) =>
    phoneText({ name, url: `https://${host}`, t: translator(language, name) }, details).text
  const usual = textFor('Countersign', 'auth.example.com')
  expect(usual).toMatch(/Countersign[^]*30[^]*\n\n@auth\.example\.com #012345678$/)
  const long = textFor('Ж'.repeat(60), `${'a'.repeat(50)}.example.com`)
  expect(long).toMatch(/012345678.*\n\n@a+\.example\.com #012345678$/)
  expect([usual, long].map(fitsTwoSegments)).toEqual([true, true])
})

test.each([
  ['a'.repeat(306), true],
  ['a'.repeat(307), false],
  ['€'.repeat(154), false],
  ['é'.repeat(306), true],
  ['ê'.repeat(134), true],
  [`${'a'.repeat(134)}ê`, false],
  ['😀'.repeat(68), false],
])('the length of a text is counted as carriers do (%#)', (text, fits) => {
  expect(fitsTwoSegments(text)).toBe(fits)
})

test('durations and lists are inflected and joined as each language does it', () => {
  const week = 7 * 24 * 3600_000
  expect(formatSpan(translator('de'), week)).toEqual({ duration: '7 Tage', wait: 'in 7 Tagen' })
  expect(formatSpan(translator('ar'), 30 * 60_000).duration).toBe('30 دقيقة')
  expect(formatList(translator('es'), ['a.com', 'b.com'], 'disjunction')).toBe('a.com o b.com')
})

test('an address in Arabic text keeps its own direction', () => {
  expect(translator('ar')('code.didYouMean', { email: '1+a@b.example' })).toContain(
    '\u20681+a@b.example\u2069',
  )
})

test("a device's name reads from right to left in Arabic, also when it is stored without isolates", () => {
  const firefox = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'
  const { value } = parseName(describeDevice(firefox, translator('ar')))
  // Browsers take the direction from the first letter or direction mark.
  expect(value).toMatch(/^[\u200f\p{Script=Arabic}]/u)
})
