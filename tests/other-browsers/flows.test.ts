import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { useApp } from '../support/app'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'
import { startBrowser } from '../support/webdriver'

const app = useApp()
const SUBMIT = 'main .button-primary'

describe.each(['Firefox', 'WebKit'])('%s', (name) => {
  let browser
  beforeAll(async () => void (browser = await startBrowser(name)))
  afterAll(() => browser?.close())
  beforeEach(() => browser.open(`${app.url}/healthz`).then(browser.forgetCookies))

  const shown = (script) => expect.poll(() => browser.run(script).catch(() => ''))
  async function ask(path, email) {
    await browser.open(`${app.url}${path}?redirectTo=/account/name`)
    await browser.type('[name=email]', email)
    await browser.click(SUBMIT)
    await shown('location.pathname').toContain('/verify/')
    return app.mail(email)
  }
  async function expectArrived(email) {
    await shown('location.pathname').toBe('/account/name')
    await browser.open(`${app.url}/account`)
    await shown('document.body.innerText').toContain(email)
  }

  test('a signup by code', async () => {
    const email = newAddress()
    await browser.type('[name=code]', (await ask('/signup', email)).code)
    await browser.type('[name=password]', PASSWORD)
    await browser.click(SUBMIT)
    await expectArrived(email)
  })

  test('a reset by link', async () => {
    const { email } = await app.signUp()
    await browser.open((await ask('/forgot-password', email)).link)
    await browser.type('[name=password]', NEW_PASSWORD)
    await browser.click(SUBMIT)
    await expectArrived(email)
    expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
  })

  test('a magic link, and then a removal that asks first', async () => {
    const { email, client } = await app.signUp()
    await newPasskey(app.url).add(client)
    await browser.open((await ask('/magic-link', email)).link)
    await expectArrived(email)
    await browser.open(`${app.url}/account/passkeys`)
    await browser.click('[popovertargetaction=show]')
    await shown('document.getAnimations().length').toBe(0)
    await browser.click('.ask-first .button-danger')
    await shown('document.body.innerText').toContain('Passkey removed.')
  })

  test('a signup with a proof of work', async () => {
    await app.restart({ UNPROVED_MAILS_PER_HOUR: '0' })
    expect((await ask('/signup', newAddress())).code).toBeDefined()
    await app.restart({ UNPROVED_MAILS_PER_HOUR: '' })
  })
})
