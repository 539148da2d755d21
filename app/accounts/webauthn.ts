import type {
  AuthenticationResponseJSON,
  AuthenticatorTransportFuture,
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
  RegistrationResponseJSON,
} from '@simplewebauthn/server'
import type { Keyring } from '~/base/keyring'
import { canHavePasskeys } from '~/base/hosts'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Passkey, Tx, User } from '~/db/database'
import { chargeOnce } from '~/db/ledger'

const MAX_USER_HANDLE_BYTES = 64

const library = () => import('@simplewebauthn/server')

function toDescriptor({ id, transports }: Passkey): {
  id: string
  transports: AuthenticatorTransportFuture[]
} {
  return { id, transports: transports.split(',').filter(Boolean) as AuthenticatorTransportFuture[] }
}

/** The account's id, or the hash of an imported id that is too long. */
function userHandleOf({ id }: User): Uint8Array<ArrayBuffer> {
  const fits = Buffer.byteLength(id) <= MAX_USER_HANDLE_BYTES
  return new TextEncoder().encode(fits ? id : hashToken(id))
}

/**
 * We ask for no attestation, but a client can send one anyway. To check it, the library would fetch
 * the revocation lists that its certificates name, from any URL. So it is dropped unread.
 */
async function withoutAttestation(
  credential: RegistrationResponseJSON,
): Promise<RegistrationResponseJSON> {
  const { decodeAttestationObject, isoBase64URL, isoCBOR } =
    await import('@simplewebauthn/server/helpers')
  const sent = decodeAttestationObject(isoBase64URL.toBuffer(credential.response.attestationObject))
  const bare = new Map<string, Parameters<typeof isoCBOR.encode>[0]>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', sent.get('authData')],
  ])
  const attestationObject = isoBase64URL.fromBuffer(isoCBOR.encode(bare))
  return { ...credential, response: { ...credential.response, attestationObject } }
}

/** False when a challenge has been answered before. */
export function spendChallenge(tx: Tx, challenge: string): Promise<boolean> {
  const id = `challenge:${hashToken(challenge)}`
  // With this id, the second of two simultaneous uses fails, whichever accounts they are for.
  return chargeOnce(tx, id, id)
}

/**
 * The two WebAuthn ceremonies, always with user verification. A challenge is its own expiry,
 * sealed for one browser, so that showing the sign-in page writes nothing.
 */
export class WebAuthn {
  readonly available: boolean
  readonly #rpID: string

  constructor(
    private readonly keyring: Keyring,
    private readonly site: { name: string; url: string; origin: string },
  ) {
    this.available = canHavePasskeys(site.url)
    this.#rpID = new URL(site.url).hostname
  }

  async registrationOptions(
    user: User,
    existing: Passkey[],
    browser: string,
  ): Promise<PublicKeyCredentialCreationOptionsJSON> {
    return (await library()).generateRegistrationOptions({
      rpID: this.#rpID,
      rpName: this.site.name,
      userID: userHandleOf(user),
      userName: user.email,
      userDisplayName: user.name ?? user.email,
      challenge: this.#challenge(`${browser} ${user.id}`),
      excludeCredentials: existing.map(toDescriptor),
      timeout: LIFETIMES.passkeyPrompt,
      authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    })
  }

  checkRegistration(
    response: unknown,
    userId: string,
    browser: string,
  ): Promise<
    Outcome<{
      challenge: string
      key: Pick<Passkey, 'id' | 'publicKey' | 'counter' | 'transports'>
    }>
  > {
    return this.#check(`${browser} ${userId}`, async (expected) => {
      const { verifyRegistrationResponse } = await library()
      const { registrationInfo } = await verifyRegistrationResponse({
        response: await withoutAttestation(response as RegistrationResponseJSON),
        ...expected,
      })
      if (!registrationInfo) return undefined
      const { id, publicKey, counter, transports = [] } = registrationInfo.credential
      return {
        key: {
          id,
          publicKey: Buffer.from(publicKey).toString('base64url'),
          counter: BigInt(counter),
          transports: transports.filter((name) => /^[a-z-]{1,20}$/.test(name)).join(),
        },
      }
    })
  }

  /** With `only`, the browser offers no other passkey. */
  async signInOptions(
    browser: string,
    only?: Passkey[],
  ): Promise<PublicKeyCredentialRequestOptionsJSON> {
    return (await library()).generateAuthenticationOptions({
      rpID: this.#rpID,
      challenge: this.#challenge(browser),
      allowCredentials: only?.map(toDescriptor),
      userVerification: 'required',
      timeout: LIFETIMES.passkeyPrompt,
    })
  }

  checkSignIn(
    response: unknown,
    passkey: Passkey,
    browser: string,
  ): Promise<Outcome<{ challenge: string; counter: bigint }>> {
    return this.#check(browser, async (expected) => {
      const { verifyAuthenticationResponse } = await library()
      const result = await verifyAuthenticationResponse({
        response: response as AuthenticationResponseJSON,
        credential: {
          id: passkey.id,
          publicKey: new Uint8Array(Buffer.from(passkey.publicKey, 'base64url')),
          counter: Number(passkey.counter),
        },
        ...expected,
      })
      return result.verified ? { counter: BigInt(result.authenticationInfo.newCounter) } : undefined
    })
  }

  #challenge(holder: string): string {
    return this.keyring.seal(String(Date.now() + LIFETIMES.passkeyChallenge), `challenge ${holder}`)
  }

  async #check<T extends object>(
    holder: string,
    verify: (expected: {
      expectedChallenge: (challenge: string) => boolean
      expectedOrigin: string
      expectedRPID: string
      requireUserVerification: true
    }) => Promise<T | undefined>,
  ): Promise<Outcome<T & { challenge: string }>> {
    let challenge = ''
    const expectedChallenge = (encoded: string) => {
      challenge = Buffer.from(encoded, 'base64url').toString()
      return Number(this.keyring.open(challenge, `challenge ${holder}`)) > Date.now()
    }
    // The library throws for every kind of answer that is not right.
    const result = await verify({
      expectedChallenge,
      expectedOrigin: this.site.origin,
      expectedRPID: this.#rpID,
      requireUserVerification: true,
    }).catch(() => undefined)
    return result ? { ok: true, ...result, challenge } : refuse('passkey-refused')
  }
}
