import { newKey } from '../support/api'
import { newAddress, otherThan } from '../support/driver'
import { localServer } from '../support/net'
import {
  expect,
  expectAccessible,
  fill,
  heading,
  open,
  press,
  startServer,
  test as base,
} from './fixtures'

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
  shop: async ({}, use) => {
    const site = await localServer((_, response) =>
      response.setHeader('content-type', 'text/html').end('<h1>The shop</h1>'),
    )
    const origin = site.url.replace('127.0.0.1', 'localhost')
    const app = await startServer({ ALLOWED_REDIRECT_ORIGINS: origin })
    const api = await newKey(app)
    await use(async () => {
      const { body } = await api.start({
        to: newAddress(),
        redirectUrl: `${origin}/done`,
        link: true,
      })
      return { ...(await app.mail(body.to)), ...body, status: () => api.statusOf(body.id) }
    })
    await Promise.all([app.dispose(), site.close()])
  },
})

test('the hosted page takes a wrong code, then the right one, and returns to the app', async ({
  page,
  shop,
}) => {
  const { url, code, status } = await shop()
  await open(page, url)
  await fill(page, '6-digit code', otherThan(code))
  await expect(page.getByRole('alert')).toContainText('4 tries left')
  await expectAccessible(page)
  await fill(page, '6-digit code', code)
  await heading(page, 'The shop')
  expect(await status()).toBe('approved')
})

test('it returns by itself when the link is used on another device', async ({
  page,
  otherDevice,
  shop,
}) => {
  const { url, link, to } = await shop()
  await open(page, url)
  await otherDevice.goto(link)
  await fill(otherDevice, 'Email address', to)
  await press(otherDevice, 'Continue')
  for (const device of [otherDevice, page]) await heading(device, 'The shop')
})

test.describe('without JavaScript', () => {
  test.use({ javaScriptEnabled: false })

  test('the hosted page returns to the app too', async ({ page, shop }) => {
    const { url, code } = await shop()
    await page.goto(url)
    await fill(page, '6-digit code', code)
    await press(page, 'Continue')
    await heading(page, 'The shop')
  })
})
