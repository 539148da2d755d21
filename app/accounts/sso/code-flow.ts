// The authorization code flow with state, nonce and PKCE, as all identity providers share it.
import * as oauth from 'openid-client'
import type { Logger } from 'pino'
import { messageOf } from '~/base/errors'
import { refuse, type Reason, type Refusal } from '~/base/outcome'
import type { IdentityProvider, Profile, ProviderSettings } from './provider'

const TIMEOUT_SECONDS = 10

type Tokens = Awaited<ReturnType<typeof oauth.authorizationCodeGrant>>

/** What differs between providers. */
export interface Dialect {
  /** Called for each step. Nothing is cached, so an outage shows before the browser is sent there. */
  configure(): Promise<oauth.Configuration>
  parameters: { scope: string; prompt?: string }
  readProfile(config: oauth.Configuration, tokens: Tokens): Promise<Profile>
}

class Unreachable extends Error {}

export const reach: oauth.CustomFetch = async (url, options) => {
  const response = await fetch(url, options as RequestInit).catch((cause: unknown) => {
    throw new Unreachable(`No answer from ${new URL(url).origin}`, { cause })
  })
  if (response.status < 500 && response.status !== 429) return response
  await response.body?.cancel()
  throw new Unreachable(`${new URL(url).origin} answered ${response.status}`)
}

/** The settings allow plain http on this machine only. */
export function connectionOptions(
  { url }: ProviderSettings,
  fetcher = reach,
): Required<Pick<oauth.DiscoveryRequestOptions, 'execute' | 'timeout' | typeof oauth.customFetch>> {
  return {
    execute: url.startsWith('http:') ? [oauth.allowInsecureRequests] : [],
    timeout: TIMEOUT_SECONDS,
    [oauth.customFetch]: fetcher,
  }
}

function causesOf(error: unknown): Error[] {
  return error instanceof Error ? [error, ...causesOf(error.cause)] : []
}

function errorCodeOf(error: unknown): string | undefined {
  const isAnswer =
    error instanceof oauth.AuthorizationResponseError || error instanceof oauth.ResponseBodyError
  return isAnswer ? error.error : undefined
}

const reasons = new Map<string | undefined, Reason>([
  ['access_denied', 'provider-cancelled'],
  ['consent_required', 'provider-cancelled'],
  ['invalid_grant', 'provider-stale'],
  ['bad_verification_code', 'provider-stale'],
  ['server_error', 'provider-down'],
  ['temporarily_unavailable', 'provider-down'],
])

/** What the provider said about the cause: in the redirect, the body or WWW-Authenticate. */
async function wordsOf(error: unknown): Promise<unknown[]> {
  if (error instanceof oauth.AuthorizationResponseError || error instanceof oauth.ResponseBodyError)
    return [error.error, error.error_description]
  if (!(error instanceof oauth.WWWAuthenticateChallengeError)) return []
  const body = (await error.response.json().catch(() => undefined)) as
    Record<string, unknown> | undefined
  const sources = [...error.cause.map(({ parameters }) => parameters), body]
  return [
    `status ${error.status}`,
    ...sources.flatMap((one) => [one?.error, one?.error_description]),
  ]
}

/** Messages only: the errors themselves hold the tokens that they are about. */
async function explain(error: unknown): Promise<string> {
  const parts = [...causesOf(error).map(messageOf), ...(await wordsOf(error))]
  return [...new Set(parts.filter((part) => part && typeof part === 'string'))].join(': ')
}

export function codeFlow(
  { id, name, redirectUri }: ProviderSettings,
  dialect: Dialect,
  log: Logger,
): IdentityProvider {
  const isOpenId = dialect.parameters.scope.includes('openid')

  async function toRefusal(error: unknown): Promise<Refusal> {
    const isDown = causesOf(error).some(
      (cause) => cause instanceof Unreachable || cause.name === 'TimeoutError',
    )
    const reason = isDown ? 'provider-down' : (reasons.get(errorCodeOf(error)) ?? 'provider-failed')
    // "Denied" may be a rule of the provider, and not the person's choice.
    const hasCause = error instanceof oauth.AuthorizationResponseError && error.error_description
    if (reason !== 'provider-cancelled' || hasCause)
      log.warn(
        { provider: id, error: (await explain(error)).slice(0, 500) },
        `A sign-in at ${name} failed`,
      )
    return refuse(reason, { detail: name })
  }

  return {
    id,
    name,

    async begin({ state, nonce, codeVerifier }) {
      try {
        const url = oauth.buildAuthorizationUrl(await dialect.configure(), {
          ...dialect.parameters,
          redirect_uri: redirectUri,
          state,
          ...(isOpenId && { nonce }),
          code_challenge: await oauth.calculatePKCECodeChallenge(codeVerifier),
          code_challenge_method: 'S256',
        })
        return { ok: true, url: url.href }
      } catch (error) {
        return toRefusal(error)
      }
    },

    async finish(query, { state, nonce, codeVerifier }) {
      try {
        const config = await dialect.configure()
        const tokens = await oauth.authorizationCodeGrant(
          config,
          new URL(`${redirectUri}?${query}`),
          {
            expectedState: state,
            expectedNonce: isOpenId ? nonce : undefined,
            pkceCodeVerifier: codeVerifier,
          },
        )
        return { ok: true, profile: await dialect.readProfile(config, tokens) }
      } catch (error) {
        return toRefusal(error)
      }
    },

    async check() {
      await dialect.configure().catch(async (error: unknown) => {
        throw new Error(`${name}: ${await explain(error)}`)
      })
      return redirectUri
    },
  }
}
