// Better Auth's OpenID provider, set up like ours: RS256, and one client that needs no consent.
import { readFileSync } from 'node:fs'
import { oauthProvider } from '@better-auth/oauth-provider'
import { jwt } from 'better-auth/plugins/jwt'

const client = JSON.parse(readFileSync(new URL('../openid-client.json', import.meta.url), 'utf8'))

export const plugins = [
  jwt({ jwks: { keyPairConfig: { alg: 'RS256' } } }),
  oauthProvider({
    loginPage: '/login',
    consentPage: '/consent',
    generateClientId: () => client.id,
    generateClientSecret: () => client.secret,
  }),
]

/**
 * Only someone who is signed in can add a client.
 * @param {import('better-auth').Auth} auth
 * @param {{ email: string, password: string }} account
 * @returns {Promise<void>}
 */
export async function addClient(auth, account) {
  const { headers } = await auth.api.signInEmail({ body: account, returnHeaders: true })
  await auth.api.adminCreateOAuthClient({
    headers: { cookie: headers.get('set-cookie').split(';')[0] },
    body: {
      redirect_uris: [client.redirectUri],
      grant_types: ['authorization_code', 'refresh_token'],
      skip_consent: true,
    },
  })
}
