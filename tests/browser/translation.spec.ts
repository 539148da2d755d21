// Page translation needs Google's servers, so a script does to the page what Chromium's does.
import { URI } from 'otpauth'
import { newAddress, otherThan, PASSWORD } from '../support/driver'
import { expect, open, press, signedIn, test } from './fixtures'

/** "Translates" into capitals: all text now, and all that appears later. */
function translate(method) {
  function translateAll() {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT)
    const texts = []
    while (walker.nextNode()) texts.push(walker.currentNode)
    for (const text of texts) {
      if (!text.data.trim() || text.parentElement.closest('font, script, [translate=no]')) continue
      const font = document.createElement('font')
      font.append(
        Object.assign(document.createElement('font'), { textContent: text.data.toUpperCase() }),
      )
      if (method === 'replace') text.replaceWith(font)
      else if (method === 'wrap') {
        text.replaceWith(font)
        font.replaceChildren(Object.assign(text, { data: text.data.toUpperCase() }))
      } else {
        text.parentNode.insertBefore(font, method === 'before' ? text : text.nextSibling)
        text.parentNode.removeChild(text)
      }
    }
  }
  translateAll()
  new MutationObserver(translateAll).observe(document, { childList: true, subtree: true })
}

const shows = (page, text) => expect(page.locator('main')).toContainText(text)

/** An answer from the server starts the countdown again, so the polls are stopped. */
async function endCountdown(page) {
  await page.route('**/status', (route) => route.abort())
  const button = page.getByRole('button', { name: 'RESEND CODE', exact: true })
  await expect(async () => {
    await page.clock.fastForward(31_000)
    await expect(button).toBeEnabled({ timeout: 1000 })
  }).toPass({ timeout: 15_000 })
}

for (const method of ['replace', 'before', 'after']) {
  test(`a translated signup works to its end, and its text stays current (${method})`, async ({
    app,
    page,
  }) => {
    const email = newAddress()
    await page.clock.install()
    await open(page, '/signup')
    await page.evaluate(translate, method)
    await page.getByRole('textbox').fill(email)
    await press(page, 'CONTINUE')
    await shows(page, `ENTER THE CODE SENT TO ${email}, OR OPEN`)
    await shows(page, /SENT\s*EXPIRES IN 29:\d\d[^]*RESEND CODE IN \d+ S/)

    const { code } = await app.mail(email)
    await page.getByRole('textbox').fill(otherThan(code))
    await shows(page, '4 TRIES LEFT')
    await endCountdown(page)
    await page.clock.fastForward(30 * 60_000)
    await shows(page, /SENT\s*EXPIRED\s*CONTINUE/)
    for (let i = 0; i < 4; i++) {
      await page.getByRole('textbox').fill(otherThan(code).slice(1) + i)
      await shows(page, i < 3 ? `${3 - i} TR` : 'LOCKED')
    }
    await expect(page.locator('.resend button')).toHaveText(/^SEND A NEW CODE( IN \d+ S)?$/)

    await open(page, (await app.mails(email))[0].link)
    await page.evaluate(translate, method)
    await page.getByLabel('password').fill(PASSWORD)
    await shows(page, 'STRONG.')
    await press(page, 'CREATE ACCOUNT')
    await page.waitForURL('/account')
  })
}

test('the account pages work translated, and leave keys, codes and addresses as they are', async ({
  app,
  page,
}) => {
  const email = await signedIn(app, page)
  await page.evaluate(translate, 'replace')
  await shows(page, `EMAIL ADDRESS${email}`)
  for (const name of 'name email phone password passkeys sessions export delete'.split(' ')) {
    await page.locator(`main a[href="/account/${name}"]`).click()
    await page.getByRole('link', { name: 'BACK TO YOUR ACCOUNT', exact: true }).click()
    await shows(page, 'RECENT ACTIVITY')
  }
  await page.locator('main a[href="/account/two-factor"]').click()
  const totp = URI.parse(await page.locator('[href^=otpauth]').getAttribute('href'))
  await expect(page.locator('.key font')).toHaveCount(0)
  await page.getByRole('textbox').fill(totp.generate())
  await shows(page, 'SAVE YOUR RECOVERY CODES')
  await expect(page.locator('.recovery-codes font')).toHaveCount(0)
  await page.getByRole('link', { name: 'I HAVE SAVED THEM' }).click()
  await shows(page, 'AUTHENTICATOR APP ON10 RECOVERY CODES LEFT')
})

test('a page that is translated before its scripts run still works', async ({ app, page }) => {
  await page.addInitScript(`addEventListener('DOMContentLoaded', () => (${translate})('wrap'))`)
  const email = newAddress()
  await page.clock.install()
  await open(page, '/signup')
  await page.getByRole('textbox').fill(email)
  await press(page, 'CONTINUE')
  await shows(page, /RESEND CODE IN \d+ S/)
  await endCountdown(page)
  await page.getByRole('textbox').fill((await app.mail(email)).code)
  await shows(page, 'CHOOSE A PASSWORD')
})
