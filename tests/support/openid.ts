// An OpenID client for tests, and a browser without JavaScript that follows it from site to site.
import * as oidc from 'openid-client'
import { PASSWORD } from './driver'
import { cli } from './process'

export const CALLBACK = 'https://app.example.com/callback'

/** Where a page sends the browser by itself, if it does. */
export function leadsTo(page) {
  const refresh = page.dom.querySelector('meta[http-equiv=refresh]')?.getAttribute('content')
  const target = refresh?.replace('0; url=', '') ?? (page.status < 400 && page.hops.at(-1).location)
  return target ? new URL(target, page.url) : undefined
}

/** Follows the pages that go on by themselves, as far as they stay on this site. */
export async function settle(page) {
  page = await page
  const next = leadsTo(page)
  return next?.origin === page.client.origin ? settle(page.client.get(next.href)) : page
}

export async function addClient(app, args = [], redirectUri = CALLBACK) {
  const added = await cli(
    ['clients', 'add', 'Grafana', '--redirect-uri', redirectUri, '--json', ...args],
    app.env,
  )
  if (added.code !== 0) throw new Error(added.stderr)
  const { clientId: id, clientSecret: secret } = added.json()
  const issuer = app.env.APP_URL ?? app.url
  const discover = () =>
    oidc.discovery(new URL(issuer), id, secret ?? undefined, secret ? undefined : oidc.None(), {
      execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
      [oidc.customFetch]: (url, init) => fetch(url.replace(issuer, app.url), init),
    })
  const config = await discover()

  const client = {
    id,
    secret,
    config,

    /** An authorization request. `finish` takes the page that the browser has ended on. */
    async request(parameters = {}) {
      const [verifier, state, nonce] = [1, 2, 3].map(() => oidc.randomState())
      const all = {
        redirect_uri: redirectUri,
        scope: 'openid email profile',
        state,
        nonce,
        code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
        ...parameters,
      }
      const url = oidc.buildAuthorizationUrl(
        config,
        Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
      ).href
      return {
        url,
        state,
        grant: (callback) => ({
          grant_type: 'authorization_code',
          code: callback.searchParams.get('code'),
          redirect_uri: all.redirect_uri,
          ...(all.code_challenge && { code_verifier: verifier }),
        }),
        async finish(page) {
          const last = await settle(page)
          if (!leadsTo(last)) throw new Error(`Stopped at ${last.path}: ${last.text}`)
          return oidc.authorizationCodeGrant(await discover(), leadsTo(last), {
            pkceCodeVerifier: all.code_challenge && verifier,
            expectedState: state,
            expectedNonce: nonce,
          })
        },
      }
    },

    /** For a browser that is signed in. */
    async signIn(browser, parameters) {
      const { url, finish } = await client.request(parameters)
      return finish(browser.get(url))
    },

    /** What the app's callback is told when it asks without showing a page. */
    async silently(browser, parameters) {
      const { url } = await client.request({ prompt: 'none', ...parameters })
      const { searchParams } = leadsTo(await browser.get(url))
      return searchParams.get('error') ?? (searchParams.has('code') && 'code')
    },

    async post(endpoint, fields, { headers, base = app.url } = {}) {
      const credentials = { client_id: id, ...(secret && { client_secret: secret }) }
      const body = new URLSearchParams({ ...credentials, ...fields })
      const response = await fetch(`${base}/oidc/${endpoint}`, { method: 'POST', body, headers })
      const text = await response.text()
      return { status: response.status, headers: response.headers, ...(text && JSON.parse(text)) }
    },

    refresh: (refresh_token) =>
      client.post('token', { grant_type: 'refresh_token', refresh_token }),

    userinfo: (token, headers) =>
      fetch(`${app.url}/oidc/userinfo`, {
        headers: { authorization: `Bearer ${token}`, ...headers },
      }),

    /** Whether the access token and the refresh token still work. Uses neither up. */
    async works({ access_token, refresh_token }) {
      const active = async (token) => (await client.post('introspect', { token })).active
      const answers = [(await client.userinfo(access_token)).ok, await active(access_token)]
      if (refresh_token) answers.push(await active(refresh_token))
      if (new Set(answers).size > 1) throw new Error(`The endpoints disagree: ${answers}`)
      return answers[0]
    },
  }
  return client
}

/** A client without users. `token` asks for one by client credentials. */
export async function addService(app, ...args) {
  const added = await cli(['clients', 'add', 'Backup', '--service', '--json', ...args], app.env)
  if (added.code !== 0) throw new Error(added.stderr)
  const { clientId: id, clientSecret: secret } = added.json()
  async function post(endpoint, fields) {
    const headers = { authorization: `Basic ${btoa(`${id}:${secret}`)}` }
    const body = new URLSearchParams(fields)
    const response = await fetch(`${app.url}/oidc/${endpoint}`, { method: 'POST', body, headers })
    return { status: response.status, ...JSON.parse((await response.text()) || '{}') }
  }
  return {
    id,
    secret,
    post,
    token: (fields) => post('token', { grant_type: 'client_credentials', ...fields }),
  }
}

export const OFFLINE = { scope: 'openid email profile offline_access' }

export const withPassword = async (page, email) =>
  (await page).submit({ email, password: PASSWORD })
