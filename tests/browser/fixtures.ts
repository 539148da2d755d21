import AxeBuilder from '@axe-core/playwright'
import { test as base, expect } from '@playwright/test'
import { driver, ROOMY } from '../support/driver'
import { hostSite } from '../support/journey-sites'
import { dataDir, freePort } from '../support/net'
import { serve } from '../support/process'

export { expect }

export async function startServer(settings, { command, mailbox } = {}) {
  const folder = dataDir()
  const env = { PORT: String(await freePort()), DATA_DIR: folder.path, ...ROOMY, ...settings }
  const server = await serve(env, { command, mailbox })
  return { ...server, env, dispose: () => server.stop().then(folder.remove) }
}

/** Starts the server under a path, behind a host app on the same origin. */
export async function startInHost(path, settings, options) {
  const host = await hostSite(path)
  const APP_URL = host.origin + path
  const server = await startServer({ ...settings, APP_URL }, options)
  host.port = server.env.PORT
  return { ...server, ...driver(APP_URL), host, dispose: () => server.dispose().then(host.close) }
}

export const test = base.extend({
  app: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
    async ({}, use) => {
      const server = await startServer()
      await use(server)
      await server.dispose()
    },
    { scope: 'worker' },
  ],
  baseURL: ({ app }, use) => use(app.url),

  /** The host of the other site, in a test that leaves ours. */
  otherHost: [undefined, { option: true }],

  /** Any script error, broken policy or request to another host fails the test. */
  context: async ({ context, otherHost }, use) => {
    const problems = []
    context.on('weberror', (error) => problems.push(error.error().message))
    context.on(
      'console',
      (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()),
    )
    context.on('request', (request) => {
      const { protocol, hostname } = new URL(request.url())
      if (protocol.startsWith('http') && !['localhost', otherHost].includes(hostname))
        problems.push(request.url())
    })
    await use(context)
    expect(problems).toEqual([])
  },

  otherDevice: async ({ browser, app, javaScriptEnabled }, use) => {
    const context = await browser.newContext({ baseURL: app.url, javaScriptEnabled })
    await use(await context.newPage())
    await context.close()
  },
})

export const heading = (page, name) =>
  expect(page.getByRole('heading', { level: 1, name })).toBeVisible()
export const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
export const follow = (page, name) => page.getByRole('link', { name, exact: true }).click()
export const fill = (page, label, value) => page.getByLabel(label, { exact: true }).fill(value)

/** Waits until React has taken the page over. */
export async function hydrated(page) {
  await page.waitForFunction(() =>
    Object.keys(document.querySelector('main') ?? {}).some((key) => key.startsWith('__react')),
  )
}

export async function open(page, url) {
  await page.goto(url)
  await hydrated(page)
}

export async function askFor(page, path, email) {
  await page.goto(path)
  await fill(page, 'Email address', email)
  await page.keyboard.press('Enter')
  await heading(page, 'Check your inbox')
}

/** Gives the page the cookies of a client. */
export function shareCookies({ cookies, origin }, page) {
  return page
    .context()
    .addCookies([...cookies].map(([name, value]) => ({ name, value, url: origin })))
}

/** An account, signed in in this page. */
export async function signedIn(app, page) {
  const { email, client } = await app.signUp({ name: 'Ada' })
  await shareCookies(client, page)
  await open(page, '/account')
  return email
}

/**
 * Sets up axe to check the page's own document. By default it would load its large script again for
 * each check, and open another page to join the results of frames.
 */
async function axeFor(page) {
  const isLoaded = await page.evaluate(() => 'axe' in window)
  return new AxeBuilder({ page, axeSource: isLoaded ? ';' : undefined }).setLegacyMode()
}

/** Axe finds nothing, light or dark, and nothing sticks out at 320 px. */
export async function expectAccessible(page) {
  for (const [colorScheme, width] of [
    ['dark', 320],
    ['light', 1280],
  ]) {
    await page.emulateMedia({ colorScheme })
    await page.setViewportSize({ width, height: 720 })
    const { violations } = await (await axeFor(page)).exclude('iframe').analyze()
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`)).toEqual([])
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      width,
    )
  }
}
