// Who may use the console.
import type { Actor } from '~/accounts/admin/audit-log'
import { ADMIN_GROUP, listActiveMembers } from '~/accounts/groups'
import { refuse, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { checkCanSignIn } from '../rules/address-policy'
import { lacksAdminFactor } from '../rules/second-factor-policy'
import { lacksPasskeysOnly } from '../rules/passkeys-only'
import { isConsoleOpen } from '../rules/console'
import type { Services, Visitor } from '../services'
import { checkSignedIn, isRecent, type Owner } from '../session'

/** Enough to find one who can sign in. */
export const ADMINS_LOOKED_AT = 100

export interface Admin {
  email: string
  /** Whether changes can be made without a new proof. */
  recent: boolean
}

/** An administrator who has passed a second factor. To anyone else, the console is `not-found`. */
export async function findAdmin(app: Services, tx: Tx, visitor: Visitor): Promise<Outcome<Owner>> {
  const owner = await checkSignedIn(app, tx, visitor, 'first-factor')
  if (!owner.ok || !owner.session.groups.includes(ADMIN_GROUP)) return refuse('not-found')
  if (lacksPasskeysOnly(app, owner.session)) return refuse('passkey-required')
  return lacksAdminFactor(owner.session) ? refuse('second-factor-required') : owner
}

async function findAdminInConsole(
  app: Services,
  tx: Tx,
  visitor: Visitor,
): Promise<Outcome<Owner>> {
  const admin = await findAdmin(app, tx, visitor)
  return !admin.ok || (await isConsoleOpen(app, tx, admin)) ? admin : refuse('console-locked')
}

/** Counts as a use of the session. */
export async function checkAdmin(app: Services, visitor: Visitor): Promise<Outcome<Admin>> {
  const found = await app.db.read((tx) => findAdminInConsole(app, tx, visitor))
  if (!found.ok) return found
  app.sessions.touch(found.session)
  return { ok: true, email: displayAddress(found.user.email), recent: isRecent(found.session) }
}

async function hasAdmin(app: Services, tx: Tx): Promise<boolean> {
  const admins = await listActiveMembers(tx, ADMIN_GROUP, ADMINS_LOOKED_AT)
  return admins.some((user) => !user.unverifiedSince && !checkCanSignIn(app, user))
}

/**
 * Makes a change from the console. The session is checked in the same transaction, and a change that
 * leaves no administrator is rolled back, so two administrators cannot remove each other at once.
 */
export function asAdmin<T extends Outcome>(
  app: Services,
  visitor: Visitor,
  work: (tx: Tx, actor: Actor) => Promise<T>,
): Promise<T | Refusal> {
  return app.db.write(async (tx) => {
    const found = await findAdminInConsole(app, tx, visitor)
    if (!found.ok) return found
    if (!isRecent(found.session)) return refuse('confirm-first')
    const { id, email } = found.user
    const result = await work(tx, { kind: 'admin', id, name: email, ip: visitor.ip })
    const isStillAdmin = (await findAdmin(app, tx, visitor)).ok
    if (!result.ok || isStillAdmin || (await hasAdmin(app, tx))) return result
    return refuseOperator('You are the last administrator. Add another to the group admin first.')
  })
}
