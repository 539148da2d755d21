// Signing in with identity providers that are no stand-ins.
import { once } from 'node:events'
import Provider from 'oidc-provider'
import { expect, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { Client } from '../support/client'
import { newAddress, PASSWORD } from '../support/driver'
import { freePort } from '../support/net'
import { addClient, leadsTo } from '../support/openid'

async function leaveFor(app) {
  const left = await app.client().fill('/login', { intent: 'oidc' })
  return { browser: left.client, url: leadsTo(left).href }
}

test('oidc-provider with its defaults, whose ID token has no address', async () => {
  const [port, PORT, email] = [await freePort(), String(await freePort()), newAddress()]
  const issuer = `http://127.0.0.1:${port}`
  const client = { client_id: 'our-app', client_secret: 'a+secret/with%signs' }
  const provider = new Provider(issuer, {
    clients: [{ ...client, redirect_uris: [`http://localhost:${PORT}/sso/oidc/callback`] }],
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    pkce: { required: () => true },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email, email_verified: true, name: 'Ada' }),
    }),
  })
  const server = provider.listen(port, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const app = await startApp({
    PORT,
    OIDC_ISSUER: `${issuer}/.well-known/openid-configuration`,
    OIDC_CLIENT_ID: client.client_id,
    OIDC_CLIENT_SECRET: client.client_secret,
  })
  expect((await app.client().get('/login')).text).toContain('Continue with 127.0.0.1')

  const there = new Client(issuer)
  const first = await leaveFor(app)
  const login = await there.get(first.url)
  const consent = await there.post(login.url.href, { prompt: 'login', login: 'ada' })
  const back = leadsTo(await there.post(consent.url.href, { prompt: 'consent' }))
  await (await first.browser.get(back.href)).submit({ code: (await app.mail(email)).code })
  const user = await first.browser.user()
  expect(user).toMatchObject({ email, name: 'Ada' })

  const again = await leaveFor(app)
  await again.browser.get(leadsTo(await there.get(again.url)).href)
  expect(await again.browser.user()).toEqual(user)
})

test('a second Countersign', async () => {
  const [upstream, PORT] = [await startApp(), String(await freePort())]
  const client = await addClient(upstream, [], `http://localhost:${PORT}/sso/oidc/callback`)
  const app = await startApp({
    PORT,
    OIDC_ISSUER: upstream.url,
    OIDC_CLIENT_ID: client.id,
    OIDC_CLIENT_SECRET: client.secret,
    OIDC_EMAIL_DOMAINS: 'example.com',
  })
  const { email } = await upstream.signUp({ name: 'Ada' })
  const { browser, url } = await leaveFor(app)
  const back = leadsTo(await upstream.client().fill(url, { email, password: PASSWORD }))
  expect((await browser.get(back.href)).path).toBe('/account')
  expect(await browser.user()).toMatchObject({ email, name: 'Ada' })
})
