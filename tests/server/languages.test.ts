import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'

const app = useApp()
const words = (language) => JSON.parse(readFileSync(`locales/${language}.json`, 'utf8'))
const speaking = (language, site = app) => site.client({ 'accept-language': language })
const languageOf = (page) => page.dom.querySelector('html').getAttribute('lang')
const languageOfMail = ({ html }) => /<html lang="(.*?)"/.exec(html)[1]
const nextMail = (email) => app.mail(email, /./)

async function signUpIn(language) {
  const [email, client] = [newAddress(), speaking(language)]
  await client.fill('/signup', { email })
  await client.fill((await nextMail(email)).link, { password: PASSWORD })
  return { email, client }
}

describe('the language of a page', () => {
  test.each([
    ['fr-CH, fr;q=0.9, en;q=0.8', 'fr'],
    ['en;q=0.2, DE-at', 'de'],
    ['nl, pt-BR;q=0.5', 'pt'],
    ['ar-EG-u-nu-arab', 'ar'],
    ['fr;q=0, ja;q=0.1', 'ja'],
    ['nl', 'en'],
    ['*', 'en'],
    ['../../x, __proto__, ;;;', 'en'],
  ])('for Accept-Language "%s" is %s', async (header, language) => {
    const page = await speaking(header).get('/login')
    expect([languageOf(page), page.headers.get('content-language')]).toEqual([language, language])
    expect(page.dom.querySelector('h1').text).toBe(words(language)['title.signIn'])
    expect(page.dom.querySelector('title').text).toContain(words(language)['title.signIn'])
  })

  test('is the choice first, then the account’s, then the browser’s', async () => {
    const { email } = await signUpIn('fr')
    const client = speaking('de')
    expect(languageOf(await client.get('/login'))).toBe('de')
    expect(languageOf(await app.logIn(email, PASSWORD, client))).toBe('fr')

    const chooser = speaking('de')
    await chooser.get('/login?lang=es')
    expect(languageOf(await app.logIn(email, PASSWORD, chooser))).toBe('es')
  })

  test('can be picked without JavaScript, which keeps the rest of the URL', async () => {
    const client = app.client()
    const page = await client.get('/signup?email=a%2Bb@example.com&redirectTo=/notes')
    const picked = await client.get(page.dom.querySelector('a[hreflang=ar]').getAttribute('href'))
    expect(Object.fromEntries(picked.url.searchParams)).toEqual({
      email: 'a+b@example.com',
      redirectTo: '/notes',
      lang: 'ar',
    })
    expect(picked.dom.querySelector('html').getAttribute('dir')).toBe('rtl')
    expect(languageOf(await client.get('/login?lang=nonsense'))).toBe('ar')
  })

  test('has a picker that never leads to another site', async () => {
    const html = await (await fetch(`${app.url}//evil.example/`)).text()
    expect(html).toContain('href="/evil.example/?lang=fr"')
  })

  test('holds for errors in a field, of a flow and of a request', async () => {
    const client = speaking('de')
    const de = words('de')
    const texts = [
      [await client.fill('/signup', { email: 'ada' }), 'refusal.address-no-at'],
      [await app.logIn(newAddress(), PASSWORD, client), 'refusal.password-wrong'],
      [await client.get('/link/%'), 'request.urlEncoding'],
      [await client.get('/nowhere'), 'error.notFound'],
      [await client.post('/account/export'), 'error.notFound'],
    ]
    for (const [page, key] of texts) {
      expect(page.text).toContain(de[key])
      expect(languageOf(page)).toBe('de')
      expect(page.dom.querySelectorAll('title')).toHaveLength(1)
    }
  })

  test('holds under a rate limit, with the wait as that language says it', async () => {
    const own = await startApp({ RATE_LIMIT_PAGES: '1', RATE_LIMIT_WINDOW_SECONDS: '600' })
    await own.client().get('/login')
    expect((await speaking('fr', own).get('/login')).text).toMatch(/dans 10\sminutes/)
  })

  test('is one of LANGUAGES, and else DEFAULT_LANGUAGE', async () => {
    const own = await startApp({ LANGUAGES: 'FR, de_DE', DEFAULT_LANGUAGE: 'de' })
    const page = await speaking('en, ja', own).get('/login?lang=es')
    expect(languageOf(page)).toBe('de')
    expect(page.dom.querySelectorAll('a[hreflang]').map((a) => a.text)).toEqual([
      'Français',
      'Deutsch',
    ])
    await own.restart({ LANGUAGES: 'ja', DEFAULT_LANGUAGE: '' })
    const only = await speaking('fr', own).get('/login')
    expect([languageOf(only), only.dom.querySelector('a[hreflang]')]).toEqual(['ja', null])
  })

  test.each([
    [{ LANGUAGES: 'en,xx' }, 'LANGUAGES: xx is not among'],
    [{ LANGUAGES: 'French' }, 'LANGUAGES: set it to language tags'],
    [{ LANGUAGES: 'en,de', DEFAULT_LANGUAGE: 'fr' }, 'DEFAULT_LANGUAGE: fr is not among'],
  ])('%j stops the start', async (settings, message) => {
    await expect(startApp(settings)).rejects.toThrow(message)
  })
})

describe('the language of a mail', () => {
  test('is that of the page that asked, with or without an account', async () => {
    const { email } = await signUpIn('fr')
    for (const path of ['/signup', '/magic-link', '/forgot-password']) {
      for (const address of [email, newAddress()]) {
        const page = await speaking('ja').fill(path, { email: address })
        expect([languageOf(page), languageOfMail(await nextMail(address))]).toEqual(['ja', 'ja'])
      }
    }
  })

  test('follows the page when a code is sent again', async () => {
    const [email, client] = [newAddress(), app.client()]
    const page = await client.fill('/signup', { email })
    const first = await nextMail(email)
    travel(31_000)
    await client.fill(`${page.path}?lang=pt`, { intent: 'resend' })
    const second = await nextMail(email)
    expect([languageOfMail(second), second.code]).toEqual(['pt', first.code])
  })

  test('is the account’s for a notice, whoever caused it', async () => {
    const { email } = await signUpIn('fr')
    const client = app.client()
    await client.get('/login?lang=de')
    await app.logIn(email, PASSWORD, client)
    await client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })
    expect(languageOfMail(await nextMail(email))).toBe('fr')
  })

  test('changes with the picker, but not by a link on another site', async () => {
    const { email, client } = await signUpIn('fr')
    const noticeAfter = async (path, site) => {
      await client.get(path, { headers: { 'sec-fetch-site': site } })
      await client.post('/account/export.json')
      return languageOfMail(await nextMail(email))
    }
    expect(await noticeAfter('/account?lang=ja', 'cross-site')).toBe('fr')
    expect(await noticeAfter('/account?lang=es', 'same-origin')).toBe('es')
  })

  test('is restored by a take-back', async () => {
    const { email } = await signUpIn('fr')
    const thief = (await app.logIn(email)).client
    await nextMail(email)
    await newPasskey(app.url).add(thief)
    const { link } = await nextMail(email)
    await thief.get('/account?lang=ja')
    expect(languageOf(await app.client().post(link, { password: NEW_PASSWORD }))).toBe('fr')
  })

  test('is learnt by an older account from its inbox’s owner, not from a password', async () => {
    const { email } = await app.signUp()
    await app.write((tx) => tx.user.update({ where: { email }, data: { language: null } }))
    const stored = async () =>
      (await app.read((tx) => tx.user.findUnique({ where: { email } }))).language
    await app.logIn(email, PASSWORD, speaking('ja'))
    await nextMail(email)
    expect(await stored()).toBeNull()
    const page = await speaking('de').fill('/magic-link', { email })
    await page.submit({ code: (await nextMail(email)).code })
    expect(await stored()).toBe('de')
  })
})
