// Stand-ins for Google, GitHub and Microsoft, written from their documentation. Each approves at
// once as `providers.person`, unless `providers.trouble` names something to go wrong.
import { createHash, generateKeyPairSync, randomUUID, sign } from 'node:crypto'
import { localServer } from './net'
import { leadsTo, settle } from './openid'

const [CLIENT_ID, CLIENT_SECRET] = ['123-abc.apps.example', 'stand-in_secret~1']
const newKey = () => generateKeyPairSync('rsa', { modulusLength: 2048 })
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')

function jwt(claims, key) {
  const signed = `${encode({ alg: key ? 'RS256' : 'none', kid: 'one' })}.${encode(claims)}`
  return `${signed}.${key ? sign('sha256', Buffer.from(signed), key).toString('base64url') : ''}`
}

export async function startProviders() {
  const { privateKey, publicKey } = newKey()
  const [codes, accessTokens] = [new Map(), new Map()]

  function issuerOf(service, tenant) {
    if (service === 'github') return `${server.url}/github/login/oauth`
    if (service !== 'microsoft') return `${server.url}/${service}`
    return `https://login.microsoftonline.com/${tenant}/v2.0`
  }

  function discovery(service, tenant) {
    const base = `${server.url}/${service}`
    return {
      issuer: issuerOf(
        service,
        ['common', 'organizations'].includes(tenant) ? '{tenantid}' : tenant,
      ),
      authorization_endpoint: `${base}/authorize`,
      token_endpoint: `${base}/token`,
      jwks_uri: `${base}/keys`,
      token_endpoint_auth_methods_supported: [
        providers.trouble === 'basic only' ? 'client_secret_basic' : 'client_secret_post',
      ],
      ...(providers.userinfo && { userinfo_endpoint: `${base}/userinfo` }),
      id_token_signing_alg_values_supported: ['RS256'],
    }
  }

  function authorize(service, query) {
    const code = randomUUID()
    const request = Object.fromEntries(query)
    providers.requests.push(request)
    codes.set(code, { ...request, person: providers.person })
    const answer = providers.trouble === 'cancel' ? { error: 'access_denied' } : { code }
    if (providers.trouble === 'not assigned')
      Object.assign(answer, { error: 'access_denied', error_description: 'User is not assigned' })
    if (service === 'github') answer.iss = issuerOf(service)
    return `${request.redirect_uri}?${new URLSearchParams({ ...answer, state: request.state })}`
  }

  function token(service, form, authorization = '') {
    if (providers.trouble === 'challenge')
      return [
        401,
        { error_description: 'Secret expired' },
        { 'www-authenticate': 'Basic error="invalid_client"' },
      ]
    // As GitLab and Gitea do, it does not decode them.
    const [id, secret] = atob(authorization.replace('Basic ', '')).split(':')
    if (id) form = new URLSearchParams([...form, ['client_id', id], ['client_secret', secret]])
    const asked = codes.get(form.get('code'))
    codes.delete(form.get('code'))
    const isGitHub = service === 'github'
    const refuse = (error) => [isGitHub ? 200 : 400, { error }]
    if (form.get('client_id') !== CLIENT_ID || form.get('client_secret') !== CLIENT_SECRET)
      return refuse(isGitHub ? 'incorrect_client_credentials' : 'invalid_client')
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url')
    const valid =
      asked?.code_challenge === challenge && asked.redirect_uri === form.get('redirect_uri')
    if (!valid || providers.trouble === 'old code')
      return refuse(isGitHub ? 'bad_verification_code' : 'invalid_grant')

    const { person, nonce } = asked
    const tokens = { access_token: `at-${randomUUID()}`, token_type: 'bearer', scope: asked.scope }
    accessTokens.set(tokens.access_token, person)
    if (isGitHub) return [200, tokens]
    const iat = Math.floor(Date.now() / 1000)
    const standard = {
      iss: issuerOf(service, person.tid),
      aud: CLIENT_ID,
      iat,
      exp: iat + 3600,
      nonce,
    }
    const key = { 'other key': () => newKey().privateKey, unsigned: () => null }[providers.trouble]
    return [200, { ...tokens, id_token: jwt({ ...standard, ...person }, key ? key() : privateKey) }]
  }

  function gitHubApi({ pathname, searchParams }, { authorization, 'user-agent': agent }) {
    const person = accessTokens.get(authorization?.replace(/^bearer /i, ''))
    if (!person || !agent) return [person ? 403 : 401, { message: 'Refused' }]
    const { emails, ...user } = person
    if (pathname.endsWith('/user')) return [200, { name: null, email: null, ...user }]
    if (!emails) return [404, { message: 'Not Found' }]
    const size = Math.min(Number(searchParams.get('per_page') ?? 30), 100)
    const page = Number(searchParams.get('page') ?? 1)
    const more = emails.length > page * size
    const link = more ? { link: `<${server.url}${pathname}?page=${page + 1}>; rel="next"` } : {}
    return [200, emails.slice((page - 1) * size, page * size), link]
  }

  function answer({ url: path, body, headers }) {
    const url = new URL(path, server.url)
    const [, service, tenant] = url.pathname.split('/')
    const is = (ending) => url.pathname.endsWith(ending)
    if (providers.trouble === 'down') return [503, {}]
    if (is('/openid-configuration')) return [200, discovery(service, tenant)]
    if (is('/keys'))
      return [200, { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'one' }] }]
    if (is('/authorize')) return [302, {}, { location: authorize(service, url.searchParams) }]
    if (is('token')) return token(service, new URLSearchParams(body), headers.authorization)
    if (is('/userinfo')) return providers.userinfo
    return url.pathname.startsWith('/github/api/v3/user') ? gitHubApi(url, headers) : [404, {}]
  }

  const server = await localServer((request, response) => {
    const [status, body, headers] = answer(request)
    response.writeHead(status, { 'content-type': 'application/json', ...headers })
    response.end(JSON.stringify(body))
  })

  const settingsOf = (prefix, urlName = 'BASE_URL') => ({
    [`${prefix}_${urlName}`]: `${server.url}/${prefix.toLowerCase()}`,
    [`${prefix}_CLIENT_ID`]: CLIENT_ID,
    [`${prefix}_CLIENT_SECRET`]: CLIENT_SECRET,
  })

  const providers = {
    ...server,
    requests: [],
    settings: {
      ...settingsOf('GOOGLE'),
      ...settingsOf('GITHUB'),
      ...settingsOf('MICROSOFT'),
      ...settingsOf('OIDC', 'ISSUER'),
      OIDC_NAME: 'Acme',
    },

    /** Presses a provider's button on the page, and returns the URL that it sends the browser back to. */
    async visit(page, id, person) {
      const left = await settle((await page).submit({ intent: id }))
      providers.person = person
      return (await fetch(leadsTo(left), { redirect: 'manual' })).headers.get('location')
    },

    async signIn(browser, id, person, path = '/login') {
      return browser.get(await providers.visit(browser.get(path), id, person))
    },

    link: (browser, id, person) => providers.signIn(browser, id, person, '/account/linked'),
  }
  return providers
}

export function gmailUser(more) {
  const sub = randomUUID()
  return { sub, email: `u${sub.slice(0, 8)}@gmail.com`, email_verified: true, name: 'Ada', ...more }
}

export function gitHubUser(email, more) {
  const emails = [{ email, primary: true, verified: true }]
  return { id: Math.floor(Math.random() * 1e9), login: 'ada', emails, ...more }
}

export function microsoftUser(email, more) {
  return { sub: randomUUID(), tid: randomUUID(), oid: randomUUID(), email, ...more }
}
