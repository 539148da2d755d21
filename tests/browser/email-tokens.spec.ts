import { PASSWORD } from '../support/driver'
import { emailIssuer, ISSUER, startDns } from '../support/email-issuer'
import { playSmtp } from '../support/smtp'
import { passOn, sendJson, startWeb } from '../support/web'
import { expect, fill, heading, open, press, startServer } from './fixtures'
import { test } from './protocols'

const [SITE, EMAIL] = ['https://auth.example', 'ada@example.com']

/** Presses the button, but holds the form back if it has no token. Returns whether it was sent. */
async function submitIfToken(page, button) {
  await page.evaluate(() => {
    function holdBack(event) {
      if (event.target.querySelector('[autocomplete=email-verification-token]').value) return
      event.preventDefault()
      event.stopPropagation()
      console.info('held back')
    }
    addEventListener('submit', holdBack, { capture: true, once: true })
  })
  const isSent = Promise.race([
    page.waitForRequest((request) => request.method() === 'POST').then(() => true),
    page.waitForEvent('console', (line) => line.text() === 'held back').then(() => false),
  ])
  await press(page, button)
  return isSent
}

test('Chromium signs up and in with no mail, and a look-alike site gains nothing by relaying its token', async ({
  newBrowser,
  later,
}) => {
  const issuer = Object.assign(emailIssuer(), { email: EMAIL })
  const lookAlike = {}
  const web = await startWeb({
    'mail.example': issuer.site,
    'auth.example': (request, response) => passOn(app.url, request, response),
    'dns.google': ({ address }, response) => {
      const name = address.searchParams.get('name')
      sendJson(response, {
        Status: 0,
        Answer: [{ name, type: 16, TTL: 300, data: 'iss=mail.example' }],
      })
    },
    'evil.example': ({ body }, response) => {
      lookAlike.token ||= new URLSearchParams(String(body)).get('token')
      response.writeHead(200, { 'content-type': 'text/html' }).end(`<form method="post">
        <label>Email address<input name="email" autocomplete="email"></label><button>Continue</button>
        <input type="hidden" name="token" autocomplete="email-verification-token" nonce="${lookAlike.nonce}">`)
    },
  })
  const [dns, mailbox] = [await startDns(() => ['iss=mail.example']), await playSmtp()]
  const app = await startServer({
    ...mailbox.settings,
    APP_URL: SITE,
    EMAIL_TOKEN_ISSUERS: ISSUER,
    DNS_SERVERS: dns.server,
    NODE_OPTIONS: web.nodeOptions,
  })
  for (const close of [web.close, dns.close, mailbox.close, app.dispose]) later(close)
  const consent = { allowed: true, issuer_site: ISSUER, timestamp: '13442594547195375' }
  const page = await newBrowser(web, 'EmailVerificationProtocol', {
    autofill: { email_verification_state: { [EMAIL]: consent } },
  })
  await page.goto(ISSUER)

  // No event tells a page that the browser has read its form, or has the token. The browser misses a
  // focus that comes too early, and asks once for each form. On a busy machine the step is therefore
  // tried again from its start, with longer pauses.
  async function typeAddress(reachForm, button) {
    for (const pause of [1000, 2000, 4000, 8000]) {
      await reachForm()
      await page.waitForTimeout(pause)
      await page.getByLabel('Email address').pressSequentially(EMAIL)
      await page.keyboard.press('Tab')
      await page.waitForTimeout(pause)
      if (await submitIfToken(page, button)) return
    }
    throw new Error('The browser filled in no token')
  }

  await typeAddress(() => open(page, `${SITE}/signup`), 'Continue')
  await fill(page, 'Password', PASSWORD)
  await page.keyboard.press('Enter')
  await heading(page, 'Your account')
  await press(page, 'Sign out')
  // This form is reached without loading a page.
  await typeAddress(async () => {
    await open(page, `${SITE}/login`)
    await page.getByRole('link', { name: /sign-in link/ }).click()
    await heading(page, 'Sign in by email')
  }, 'Send sign-in link')
  await heading(page, 'Your account')
  expect(mailbox.mails).toEqual([])

  const form = await app.client().get('/magic-link')
  lookAlike.nonce = form.dom.querySelector('[name=emailToken]').getAttribute('nonce')
  await typeAddress(() => page.goto('https://evil.example/'), 'Continue')
  await expect.poll(() => lookAlike.token).toContain('~')
  const relayed = await form.submit({ email: EMAIL, emailToken: lookAlike.token })
  expect([relayed.has('code'), await relayed.client.user()]).toEqual([true, null])
  await expect.poll(() => app.output.stdout).toContain('it is for another site')
})
