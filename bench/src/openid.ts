// Countersign's OpenID provider beside Better Auth's, for people who are signed in already.
import { createHash } from 'node:crypto'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import { newToken } from '~/base/tokens'
import client from '../openid-client.json'
import { call, expectAnswer } from './http'
import type { Compared, Setup } from './measure'
import { compare, rateOver } from './rounds'
import { ACCOUNTS, installOurs, startTheirs, type Server } from './servers'
import {
  accountPicker,
  inTurn,
  seededSessions,
  theirs,
  type Operation,
  type SignedIn,
} from './work'

// An account keeps only its newest sign-ins at a client, so the refresh tokens are used first.
const WORKS = ['openid-refresh', 'openid-sign-in'] as const
const SCOPE = 'openid email profile'

interface Tokens {
  id_token: string
  refresh_token: string
}

async function asClient(
  server: Server,
  paths: { authorize: string; token: string },
  sessions: SignedIn[],
): Promise<Record<(typeof WORKS)[number], Operation>> {
  const headers = { host: `localhost:${server.port}`, 'x-forwarded-for': '192.0.2.1' }
  const asApp = {
    ...headers,
    authorization: `Basic ${btoa(`${client.id}:${client.secret}`)}`,
    'content-type': 'application/x-www-form-urlencoded',
  }

  async function getTokens(fields: Record<string, string>): Promise<Tokens> {
    const answer = await call(server.port, paths.token, asApp, `${new URLSearchParams(fields)}`)
    const tokens = JSON.parse(expectAnswer(answer, 200, '"access_token"').body) as Tokens
    if (decodeProtectedHeader(tokens.id_token).alg !== 'RS256') throw new Error('Not RS256')
    return tokens
  }

  async function signIn({ cookie }: SignedIn, scope: string): Promise<Tokens> {
    const [verifier, nonce] = [newToken() + newToken(), newToken()]
    const query = new URLSearchParams({
      response_type: 'code',
      client_id: client.id,
      redirect_uri: client.redirectUri,
      scope,
      state: newToken(),
      nonce,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    })
    const asBrowser = { ...headers, cookie, accept: 'text/html' }
    const { location } = (await call(server.port, `${paths.authorize}?${query}`, asBrowser)).headers
    const code = new URL(location ?? '', client.redirectUri).searchParams.get('code')
    if (!code) throw new Error(`Expected a code, got ${location}`)
    const tokens = await getTokens({
      grant_type: 'authorization_code',
      code,
      redirect_uri: client.redirectUri,
      code_verifier: verifier,
    })
    if (decodeJwt(tokens.id_token).nonce !== nonce) throw new Error('Not our ID token')
    return tokens
  }

  // Each refresh token works once, so each is replaced by the one that it is exchanged for.
  const unused: string[] = []
  for (const session of sessions)
    unused.push((await signIn(session, `${SCOPE} offline_access`)).refresh_token)
  const nextSession = inTurn(sessions)
  return {
    'openid-sign-in': () => signIn(nextSession(), SCOPE),
    async 'openid-refresh'() {
      const fields = { grant_type: 'refresh_token', refresh_token: unused.shift() ?? '' }
      unused.push((await getTokens(fields)).refresh_token)
    },
  }
}

export async function openId({ sink, plan }: Setup): Promise<Compared> {
  const countersign = await (await installOurs(sink, ACCOUNTS))()
  const options = ['--id', client.id, '--redirect-uri', client.redirectUri, '--secret-stdin']
  countersign.run(['clients', 'add', 'Bench', ...options], client.secret)
  const our = await asClient(
    countersign,
    { authorize: '/oidc/auth', token: '/oidc/token' },
    seededSessions(accountPicker(countersign)),
  )
  const betterAuth = await startTheirs(sink, { extra: 'openid' })
  const their = await asClient(
    betterAuth,
    { authorize: '/api/auth/oauth2/authorize', token: '/api/auth/oauth2/token' },
    (await theirs(betterAuth, sink)).sessions,
  )

  const found: Required<Compared> = { results: {}, ratios: {}, others: {} }
  for (const work of WORKS) {
    console.error(`  ${work}`)
    const sides = await compare(
      { Countersign: [countersign, our[work]], 'Better Auth': [betterAuth, their[work]] },
      plan,
    )
    found.results[work] = sides
    found.ratios[work] = rateOver(sides.Countersign, sides['Better Auth'])
  }
  await Promise.all([countersign.stop(), betterAuth.stop()])
  return found
}
