// GitHub is plain OAuth: there is no ID token, so its API says who has signed in.
import * as oauth from 'openid-client'
import * as z from 'zod'
import { connectionOptions, reach, type Dialect } from './code-flow'
import type { ProviderSettings } from './provider'

const MAX_PAGES = 10

const userSchema = z.object({ id: z.int(), login: z.string(), name: z.string().nullish() })
const emailsSchema = z.array(
  z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }),
)

/** GitHub refuses a code with the status 200. */
const withErrorStatus: oauth.CustomFetch = async (url, options) => {
  const response = await reach(url, options)
  if (!url.endsWith('/access_token') || !response.ok) return response
  const body = (await response.json()) as { error?: string }
  return Response.json(body, { status: body.error ? 400 : 200 })
}

/** The primary address if it is verified, or else another that is and that takes mail. */
async function findEmail(get: (path: string) => Promise<Response>): Promise<string | undefined> {
  let other: string | undefined
  for (let page = 1; page <= MAX_PAGES; page++) {
    const response = await get(`/user/emails?per_page=100&page=${page}`)
    // The person has withheld the scope.
    if (response.status === 403 || response.status === 404) break
    for (const { email, primary, verified } of emailsSchema.parse(await response.json())) {
      if (!verified || email.includes('@users.noreply.')) continue
      if (primary) return email
      other ??= email
    }
    if (!response.headers.get('link')?.includes('rel="next"')) break
  }
  return other
}

export function github(settings: ProviderSettings): Dialect {
  const { url, clientId, clientSecret } = settings
  const api = url === 'https://github.com' ? 'https://api.github.com' : `${url}/api/v3`
  // As GitHub names itself in the `iss` of a callback.
  const issuer = `${url}/login/oauth`
  const server = {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/access_token`,
  }
  const config = new oauth.Configuration(server, clientId, clientSecret)
  const { execute, ...options } = connectionOptions(settings, withErrorStatus)
  Object.assign(config, options)
  for (const step of execute) step(config)

  return {
    configure: () => Promise.resolve(config),
    parameters: { scope: 'user:email', prompt: 'select_account' },
    async readProfile(_config, { access_token }) {
      const get = (path: string) =>
        oauth.fetchProtectedResource(config, access_token, new URL(api + path), 'GET')
      const { id, login, name } = userSchema.parse(await (await get('/user')).json())
      // A login can be renamed, and then taken by someone else.
      const subject = String(id)
      return { issuer, subject, name: name ?? login, email: await findEmail(get), ownsEmail: false }
    },
  }
}
