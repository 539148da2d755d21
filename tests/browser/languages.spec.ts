import { gzipSync } from 'node:zlib'
import { parse } from 'node-html-parser'
import { newAddress, PASSWORD } from '../support/driver'
import { startProviders } from '../support/identity-providers'
import { tour, tourSettings } from '../support/tour'
import { expect, expectAccessible, heading, hydrated, open, startServer, test } from './fixtures'

/** Names, addresses, keys and the few terms that stay in Latin letters in every language. */
const NOT_ENGLISH =
  /[\w.+-]+@[\w.]+|https?:\S+|\.com|\b(Countersign|countersign doctor|Ada|Acme|Google|GitHub|Microsoft|Grafana|shop|staff|Firefox|Linux|YubiKey|UTC|JSON|JavaScript|QR|SPF|DKIM|DMARC|URL|IP|SMS|Cookie|Web)\b/g

function latinWordsIn(html) {
  const dom = parse(html, { blockTextElements: { script: false, style: false } })
  for (const element of dom.querySelectorAll(
    '.languages ul, .key, .recovery-codes, .note[lang=en]',
  ))
    element.remove()
  const labels = dom
    .querySelectorAll('[aria-label], [alt], [placeholder]')
    .flatMap(({ attributes }) => [attributes['aria-label'], attributes.alt, attributes.placeholder])
  const text = [dom.querySelector('html').innerHTML.replace(/<[^>]*>/g, ' '), ...labels].join(' ')
  return (
    text
      .replace(/&#?\w+;/g, ' ')
      .replace(NOT_ENGLISH, '')
      .match(/[A-Za-z]{2,}/g) ?? []
  )
}

for (const language of ['de', 'ar', 'ja']) {
  test(`every page and mail in ${language} fits 320 px, with no English left`, async ({ page }) => {
    test.slow()
    const providers = await startProviders()
    const apps = await Promise.all(tourSettings(providers).map(startServer))
    try {
      const pages = Object.entries(await tour(apps, providers, language))
      const client = apps[0].client({ 'accept-language': language })
      const list = await client.get('/dev/inbox?show=templates')
      const ids = [...list.html.matchAll(/;id=(sample-[\w-]+)/g)].map((match) => match[1])
      for (const id of ids) pages.push([id, await client.get(`/dev/inbox/${id}`)])
      expect(pages.length).toBeGreaterThan(80)

      await page.setViewportSize({ width: 320, height: 640 })
      // Each page is written into this document, which is faster than a navigation. It is at the
      // server's origin, for the stylesheets, and has no policy that would block a mail's styles.
      await page.route('**/blank', (route) => route.fulfill({ body: '', contentType: 'text/html' }))
      await page.goto(`${apps[0].url}/blank`)
      await page.unrouteAll()
      for (const [name, { html }] of pages.filter(([, { html }]) => html)) {
        // German shares its letters with English. The catalogues' own test covers it.
        if (language !== 'de') expect.soft(latinWordsIn(html), name).toEqual([])
        await page.setContent(
          html.replace(/<script[^]*?<\/script>|<link rel="modulepreload"[^>]*>/g, ''),
        )
        const { lang, scrollWidth } = await page.evaluate(() => {
          const { lang, scrollWidth } = document.documentElement
          return { lang, scrollWidth }
        })
        expect.soft([lang, scrollWidth], name).toEqual([language, 320])
      }
    } finally {
      providers.close()
      await Promise.all(apps.map((app) => app.dispose()))
    }
  })
}

test.describe('in an Arabic browser', () => {
  test.use({ locale: 'ar-EG' })

  test('signup runs right to left, with the address and the code left to right', async ({
    app,
    page,
  }) => {
    const warnings = []
    page.on('console', (line) => warnings.push(line.text()))
    const email = newAddress()
    await open(page, '/signup')
    await expect(page.locator('main')).toHaveCSS('direction', 'rtl')
    await expect(page.getByRole('textbox')).toHaveCSS('direction', 'ltr')
    await page.getByRole('textbox').fill(email)
    await page.keyboard.press('Enter')
    await expect(page.getByText(email)).toHaveCSS('direction', 'ltr')
    await expect(page.getByRole('textbox')).toHaveCSS('direction', 'ltr')
    await expect(page).toHaveTitle(/^[^a-z]+ · Countersign$/)
    await expectAccessible(page)
    await page.getByRole('textbox').fill((await app.mail(email, /./)).code)
    await page.locator('[type=password]').fill(PASSWORD)
    await page.keyboard.press('Enter')
    await page.waitForURL('/account')
    await hydrated(page)
    await expect(page.locator('time').first()).not.toContainText('UTC')
    await expectAccessible(page)
    expect(warnings).toEqual([])
  })

  // Arabic has the largest messages.
  for (const path of [
    '/login',
    '/link/cut',
    '/verify',
    '/two-factor',
    '/account',
    '/account/confirm',
  ]) {
    test(`${path} loads Arabic alone, and under 120 kB of gzipped JavaScript`, async ({
      app,
      page,
    }) => {
      const { client } = await app.signUp()
      await page
        .context()
        .addCookies([...client.cookies].map(([name, value]) => ({ name, value, url: app.url })))
      const scripts = []
      page.on('response', (response) => response.url().endsWith('.js') && scripts.push(response))
      await open(page, `${path}?lang=ar`)
      await page.waitForLoadState('networkidle')
      const bodies = await Promise.all(scripts.map((response) => response.body()))
      expect(bodies.reduce((sum, body) => sum + gzipSync(body).length, 0)).toBeLessThan(120_000)
      expect(bodies.join()).toContain('كلمة المرور')
      expect(bodies.join()).not.toMatch(/Welcome back|Passwort|パスワード/)
    })
  }
})

test.describe('without JavaScript', () => {
  test.use({ javaScriptEnabled: false })

  test('the picker changes the language, and the choice stays', async ({ page }) => {
    await page.goto('/login')
    await page.locator('summary', { hasText: 'English' }).click()
    await page.getByRole('link', { name: 'Deutsch' }).click()
    await heading(page, 'Anmelden')
    await page.goto('/signup')
    await expect(page.locator('html')).toHaveAttribute('lang', 'de')
  })
})
