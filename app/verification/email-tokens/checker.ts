// EXPERIMENTAL: the Email Verification Protocol (draft-hardt-email-verification), as Chromium speaks it.
// A token is two JWTs. In the first, a mail provider says that the holder of a key owns an address.
// In the second, the browser uses that key to name our origin and our nonce.
import { setTimeout as sleep } from 'node:timers/promises'
import { decodeJwt, jwtVerify, type JWK, type JWTVerifyOptions } from 'jose'
import * as z from 'zod'
import { messageOf } from '~/base/errors'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { SECOND } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import { displayAddress, domainOf } from '~/input/address'
import { Issuers, originOf } from './issuers'
import { verifyWithAnyKey } from './signature'

/** After this the mail goes out instead. */
const PATIENCE = 1.5 * SECOND

const RULES: JWTVerifyOptions = {
  algorithms: ['EdDSA', 'Ed25519', 'ES256', 'RS256'],
  maxTokenAge: LIFETIMES.emailToken / SECOND,
  clockTolerance: 60,
}

const statementSchema = z.object({
  iss: z.string(),
  email: z.string(),
  email_verified: z.literal(true),
  cnf: z.object({ jwk: z.looseObject({ kty: z.string() }) }),
})

/** The id of the nonce, which the caller must spend, or why the token does not count. */
export type TokenCheck = { nonceId: string } | { problem: string }

function demand(isTrue: boolean, problem: string): asserts isTrue {
  if (!isTrue) throw new Error(problem)
}

export class EmailTokens {
  readonly #issuers: Issuers

  constructor(
    private readonly keyring: Keyring,
    private readonly appUrl: string,
    issuers: string[],
    dnsServers?: string[],
  ) {
    this.#issuers = new Issuers(issuers, dnsServers)
  }

  /** It is sealed for one browser, so showing a form writes nothing. */
  newNonce(browser: string): string {
    return this.keyring.sealWithTime(newId(), `email token ${browser}`)
  }

  /** A lookup that is too slow still goes on, so that its answer is there for the next token. */
  async check(token: string, address: string, browser: string): Promise<TokenCheck> {
    const timer = new AbortController()
    const tooSlow = sleep(PATIENCE, { problem: 'its issuer or the DNS is too slow' }, timer)
    return Promise.race([this.#verify(token, address, browser), tooSlow])
      .catch((error: unknown) => ({ problem: messageOf(error) }))
      .finally(() => timer.abort())
  }

  /** What needs no network comes first, and the DNS is asked only about a token that an issuer signed. */
  async #verify(token: string, address: string, browser: string): Promise<TokenCheck> {
    const [statement = '', binding = '', ...more] = token.split('~')
    demand(!!binding && more.length === 0, 'it is not two JWTs')
    const claims = statementSchema.safeParse(decodeJwt(statement)).data
    demand(!!claims, 'it lacks a claim, or does not say that the address is verified')
    const issuer = originOf(claims.iss)
    demand(this.#issuers.isListed(issuer), 'its issuer is not in EMAIL_TOKEN_ISSUERS')
    const email = claims.email.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
    demand([address, displayAddress(address)].includes(email), 'it is for another address')

    const { payload } = await jwtVerify(binding, claims.cnf.jwk as JWK, { ...RULES, typ: 'kb+jwt' })
    demand(payload.aud === new URL(this.appUrl).origin, 'it is for another site')
    demand(payload.sd_hash === hashToken(`${statement}~`), 'its two parts do not belong together')
    const nonceId = this.#openNonce(payload.nonce, browser)
    demand(!!nonceId, 'its nonce has expired, or is not for this browser')

    const keys = await this.#issuers.keysOf(issuer)
    await verifyWithAnyKey(statement, keys, { ...RULES, typ: 'evt+jwt' })
    const named = await this.#issuers.namedBy(domainOf(address))
    demand(named === issuer, "the domain's TXT record does not name its issuer")
    return { nonceId }
  }

  #openNonce(nonce: unknown, browser: string): string | undefined {
    return this.keyring.openIfFresh(
      String(nonce),
      `email token ${browser}`,
      LIFETIMES.emailTokenNonce,
    )
  }
}
