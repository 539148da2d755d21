// Makes the options for a browser's passkey prompt, and signs in with its answer.
import { findPasskey, listPasskeys, updatePasskey } from '~/accounts/passkeys'
import { findUser } from '~/accounts/users'
import { spendChallenge } from '~/accounts/webauthn'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import { openSession } from './open-session'
import type { Services, Step, Visitor } from '../services'
import { checkSignedIn } from '../session'
import { wayInKey } from '../ways-in/keys'

/** The browser's WebAuthn response. Only its id is read before it is verified. */
export interface Credential {
  id: string
}

/** Makes the options. To `confirm` a session, they offer only the passkeys of its account. */
export async function passkeyOptions(
  app: Services,
  visitor: Visitor,
  to: 'add' | 'sign-in' | 'confirm',
): Promise<Outcome<{ options: object }>> {
  if (to === 'sign-in')
    return { ok: true, options: await app.webauthn.signInOptions(visitor.browser) }
  const need = to === 'add' ? 'add-factor' : 'first-factor'
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, need))
  if (!owner.ok) return owner
  const existing = await app.db.read((tx) => listPasskeys(tx, owner.user.id))
  if (to === 'confirm')
    return { ok: true, options: await app.webauthn.signInOptions(visitor.browser, existing) }
  if (existing.length >= ACCOUNT.passkeys)
    return refuse('passkey-limit', { count: ACCOUNT.passkeys })
  return {
    ok: true,
    options: await app.webauthn.registrationOptions(owner.user, existing, visitor.browser),
  }
}

/** Signs in with a passkey. The device has verified its user, so it counts as both factors. */
export async function signInWithPasskey(
  app: Services,
  visitor: Visitor,
  credential: Credential,
  redirectTo: string | null,
): Promise<Step> {
  const passkey = await app.db.read((tx) => findPasskey(tx, credential.id))
  if (!passkey) return refuse('passkey-unknown')
  const checked = await app.webauthn.checkSignIn(credential, passkey, visitor.browser)
  if (!checked.ok) return checked
  const owner = await app.db.read((tx) => findUser(tx, { id: passkey.userId }))

  return app.db.write(
    async (tx) => {
      if (!(await spendChallenge(tx, checked.challenge))) return refuse('passkey-refused')
      const stillThere = await updatePasskey(tx, passkey, {
        counter: checked.counter,
        lastUsedAt: new Date(),
      })
      const user = stillThere && (await findUser(tx, { id: passkey.userId }))
      if (!user) return refuse('passkey-unknown')
      const waysIn = [wayInKey('passkey', passkey.id)]
      return openSession(app, tx, user, visitor, { method: 'passkey', waysIn, redirectTo })
    },
    { lock: owner?.email },
  )
}

/** Signs in again to the account that is signed in. Another account's passkey is refused. */
export async function confirmWithPasskey(
  app: Services,
  visitor: Visitor,
  credential: Credential,
  redirectTo: string | null,
): Promise<Step> {
  const refusal = await app.db.read(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, 'first-factor')
    if (!owner.ok) return owner
    const passkey = await findPasskey(tx, credential.id)
    return passkey && passkey.userId !== owner.user.id ? refuse('passkey-other-account') : undefined
  })
  return refusal ?? signInWithPasskey(app, visitor, credential, redirectTo)
}
