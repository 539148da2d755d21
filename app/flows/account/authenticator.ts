// Setting up an authenticator app, and turning it off.
import { renewRecoveryCodes } from '~/accounts/recovery-codes'
import { authenticatorSlowdown, forgetAttempts } from '~/accounts/slowdown'
import { updateUser } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { findRemembered } from '../admission/known-browsers'
import { removeAuthenticator } from '../changes/account-changes'
import { changeWayIn } from '../changes/change-way-in'
import { checkSecondFactorLeft } from '../rules/second-factor-policy'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn } from '../session'
import { wayInKey } from '../ways-in/keys'
import { countAsPassed } from './factor-added'
import { needsRecoveryCodes, viewRecoveryCodes, type RecoveryCodesView } from './recovery-codes'

export interface AuthenticatorPage {
  on: boolean
  email: string
  codes: RecoveryCodesView
  /** Its recovery codes then sign in alone, and outlast the authenticator. */
  isPasskeysOnly: boolean
  /** How many browsers skip it. */
  remembered: number
  setup?: { key: string; uri: string }
}

/** Shows a key to set up when there is no authenticator, or the owner wants to replace it. */
export function viewAuthenticator(
  app: Services,
  visitor: Visitor,
  replace: boolean,
): Promise<Outcome<AuthenticatorPage>> {
  return asOwner(app, visitor, 'add-factor', async (tx, { user }) => {
    const on = user.authenticatorSince !== null
    const page = {
      ok: true as const,
      on,
      email: displayAddress(user.email),
      codes: await viewRecoveryCodes(tx, user.id),
      isPasskeysOnly: !!user.passkeysOnlySince,
      remembered: (await findRemembered(app, tx, user)).browsers.length,
    }
    if (on && !replace) return page
    const pending = await app.authenticators.begin(tx, user.id, visitor.browser)
    return { ...page, setup: app.authenticators.describe(pending, app.site.name, user.email) }
  })
}

/**
 * The key in use, if there is one, works until the new one has shown a right code. Returns recovery
 * codes if the account did not need any before.
 */
export async function turnOnAuthenticator(
  app: Services,
  visitor: Visitor,
  code: string,
): Promise<Outcome<{ recoveryCodes?: string[]; sessionToken?: string }>> {
  const found = await app.db.read(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, 'add-factor')
    if (!owner.ok) return owner
    const pending = await app.authenticators.findPending(tx, owner.user.id, visitor.browser)
    return pending ? { ok: true as const, pending } : refuse('expired')
  })
  if (!found.ok) return found
  const checked = await app.authenticators.check(found.pending, code)
  if (!checked.ok) return checked

  return asOwner(app, visitor, 'add-factor', async (tx, owner) => {
    const { user, session } = owner
    const added = await changeWayIn(app, tx, owner, visitor, 'authenticator-added', async () => {
      if (!(await app.authenticators.accept(tx, found.pending, checked.step)))
        return refuse('expired')
      await app.authenticators.keepOnly(tx, user.id, found.pending.id)
      await updateUser(tx, user, { authenticatorSince: new Date() })
      await forgetAttempts(tx, ...authenticatorSlowdown(user.id))
      await forgetAttempts(tx, ...authenticatorSlowdown(user.id, user.email))
      if (needsRecoveryCodes(user)) return { ok: true as const }
      return { ok: true as const, recoveryCodes: await renewRecoveryCodes(tx, user.id) }
    })
    const key = wayInKey('authenticator', found.pending.id)
    return added.ok ? { ...added, ...(await countAsPassed(app, tx, session, key)) } : added
  })
}

export function turnOffAuthenticator(app: Services, visitor: Visitor): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, owner) => {
    if (!owner.user.authenticatorSince) return { ok: true }
    return changeWayIn(app, tx, owner, visitor, 'authenticator-removed', async () => {
      await removeAuthenticator(app, tx, owner.user)
      return (await checkSecondFactorLeft(app, tx, owner.session)) ?? { ok: true as const }
    })
  })
}
