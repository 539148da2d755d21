// Who may use the console.
import type { Actor } from '~/accounts/admin/audit-log'
import { ADMIN_GROUP, listActiveMembers } from '~/accounts/groups'
import { listSnapshots } from '~/accounts/take-backs'
import { refuse, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { checkCanSignIn } from '../address-policy'
import { lacksAdminFactor } from '../joining/second-factor-policy'
import { lacksPasskeysOnly } from '../passkeys-only/policy'
import type { Services, Visitor } from '../services'
import { findSession, isRecent, type Session } from '../session'
import { listWaysIn } from '../ways-in/all'

/** Enough to find one who can sign in. */
export const ADMINS_LOOKED_AT = 100

export interface Admin {
  email: string
  /** Whether changes can be made without a new proof. */
  recent: boolean
  /** Why no change can be made, however recent the proof. */
  readOnly?: string
}

const NEW_FACTOR =
  'The console allows no change yet, because a take-back link can still remove the second factor that you signed in with. If you set it up yourself, open the link in our email and choose “This was me”.'

/**
 * Say a thief has the password of an administrator who has no second factor, and sets one up. The
 * owner's link removes it again, but would not undo what the thief had done in the console.
 */
async function passedLastingFactor(tx: Tx, session: Session): Promise<boolean> {
  const passed = [...session.waysIn, session.factorAdded]
  const addresses = new Set<string>()
  for (const { link, snapshot } of await listSnapshots(tx, session.user.id)) {
    // Each link of an address restores the snapshot of its oldest.
    if (addresses.has(link.email)) continue
    addresses.add(link.email)
    const kept = await listWaysIn(tx, session.user.id, snapshot)
    if (!kept.some(({ key, isSecondFactor }) => isSecondFactor && passed.includes(key)))
      return false
  }
  return true
}

/** To anyone but an administrator, the console is `not-found`. */
async function findAdminSession(
  app: Services,
  tx: Tx,
  visitor: Visitor,
): Promise<Outcome<{ session: Session }>> {
  const session = await findSession(app, tx, visitor)
  if (!session?.groups.includes(ADMIN_GROUP)) return refuse('not-found')
  if (lacksPasskeysOnly(app, session)) return refuse('passkey-required')
  return lacksAdminFactor(session) ? refuse('second-factor-required') : { ok: true, session }
}

/** Counts as a use of the session. */
export async function checkAdmin(app: Services, visitor: Visitor): Promise<Outcome<Admin>> {
  const found = await app.db.read((tx) => findAdminSession(app, tx, visitor))
  if (!found.ok) return found
  app.sessions.touch(found.session)
  const lasting = await app.db.read((tx) => passedLastingFactor(tx, found.session))
  return {
    ok: true,
    email: displayAddress(found.session.user.email),
    recent: isRecent(found.session),
    readOnly: lasting ? undefined : NEW_FACTOR,
  }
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
    const found = await findAdminSession(app, tx, visitor)
    if (!found.ok) return found
    if (!(await passedLastingFactor(tx, found.session))) return refuseOperator(NEW_FACTOR)
    if (!isRecent(found.session)) return refuse('confirm-first')
    const { id, email } = found.session.user
    const result = await work(tx, { kind: 'admin', id, name: email, ip: visitor.ip })
    const isStillAdmin = (await findAdminSession(app, tx, visitor)).ok
    if (!result.ok || isStillAdmin || (await hasAdmin(app, tx))) return result
    return refuseOperator('You are the last administrator. Add another to the group admin first.')
  })
}
