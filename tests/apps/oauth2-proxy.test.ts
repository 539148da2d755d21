import { writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { freePort, localServer, tempDir } from '../support/net'
import { cli } from '../support/process'
import {
  addClientBy,
  enterPassword,
  openPage,
  recipe,
  shows,
  startCountersign,
} from '../support/recipes-for-apps'
import { accepts, daemon } from '../support/services'

test('oauth2-proxy lets in a group, signs out of both, and drops a disabled account', async () => {
  const [app, port, folder] = [await startCountersign(), await freePort(), tempDir()]
  const wiki = `http://127.0.0.1:${port}`
  const upstream = await localServer(({ headers }, response) => {
    response.setHeader('cache-control', 'no-store').end(`Wiki ${JSON.stringify(headers)}`)
  })
  const [addClient, settings, signOut] = recipe('oauth2-proxy', { auth: app.url, wiki })
  const { CLIENT_ID, CLIENT_SECRET } = addClientBy(addClient, app)
  // The recipe's minutes become seconds.
  writeFileSync(
    `${folder.path}/config`,
    settings.replace('http://127.0.0.1:8080', upstream.url).replace(/(\d)m"/g, '$1s"'),
  )
  const env = {
    OAUTH2_PROXY_CLIENT_ID: CLIENT_ID,
    OAUTH2_PROXY_CLIENT_SECRET: CLIENT_SECRET,
    OAUTH2_PROXY_COOKIE_SECRET: 'c'.repeat(32),
    OAUTH2_PROXY_HTTP_ADDRESS: `127.0.0.1:${port}`,
    OAUTH2_PROXY_COOKIE_SECURE: 'false',
  }
  const args = ['--config', `${folder.path}/config`]
  const stop = await daemon('oauth2-proxy', args, () => accepts(port), { env })
  onTestFinished(() => stop().then(upstream.close).then(folder.remove))

  const [email, page] = ['ada@example.com', await openPage()]
  await app.signUp({ email })
  await page.goto(`${wiki}/page`)
  await enterPassword(page, email)
  await shows(page, 'Forbidden')

  await cli(['groups', 'add', 'staff', email], app.env)
  await page.goto(`${wiki}/page`)
  await shows(page, 'Wiki {')
  expect(JSON.parse((await page.innerText('body')).slice(5))).toMatchObject({
    'x-forwarded-user': expect.stringMatching(/^[0-9a-f-]{36}$/),
    'x-forwarded-preferred-username': expect.stringMatching(/^ada-\d{4}$/),
    'x-forwarded-email': email,
    'x-forwarded-groups': 'staff',
  })

  const status = async () => (await page.request.get(`${wiki}/page`, { maxRedirects: 0 })).status()
  // Longer than the cookie lasts, unless it is refreshed.
  for (const round of [1, 2, 3, 4]) {
    await sleep(3000)
    const statuses = await Promise.all(Array.from({ length: 6 }, status))
    expect(statuses, `Refresh ${round}`).toEqual(Array(6).fill(200))
  }

  await page.goto(wiki + signOut.trim())
  await page.getByRole('button', { name: 'Sign out' }).click()
  await shows(page, 'Forgot')
  await page.goto(`${wiki}/page`)
  await enterPassword(page, email)
  await shows(page, 'Wiki {')

  await cli(['users', 'disable', email], app.env)
  await sleep(10_000)
  expect(await status()).toBe(302)
})
