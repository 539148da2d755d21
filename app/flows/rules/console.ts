// The console opens only after something that cannot be read out: a settled passkey, or else a
// second factor and then a mailed link that is opened in the same browser.
import { isByPasskey, type Session } from '~/accounts/sessions'
import type { User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { listPresentWaysIn } from '../ways-in/all'
import { isKeyOf } from '../ways-in/keys'
import { isAddressSettled, listSettled } from './settled'

interface Admin {
  user: User
  session: Session
}

/** Says why no console link is mailed to this session. */
export type Obstacle = 'factor-gone' | 'factor-unsettled' | 'address-unsettled'

export function hasOpenedConsole(session: Session): boolean {
  return session.openedConsole || isByPasskey(session)
}

/** Lists the keys of the second factors that the session has passed, and that the account still has. */
async function listPassedFactors(
  app: Services,
  tx: Tx,
  { user, session }: Admin,
): Promise<string[]> {
  const passed = [...session.waysIn, ...session.factorsAdded]
  return (await listPresentWaysIn(app, tx, user))
    .filter(({ key, isSecondFactor }) => isSecondFactor && passed.includes(key))
    .map(({ key }) => key)
}

/** Tells whether the console is open to a session that has passed a second factor. */
export async function isConsoleOpen(app: Services, tx: Tx, admin: Admin): Promise<boolean> {
  if (hasOpenedConsole(admin.session)) return true
  const settled = await listSettled(tx, admin.user.id, await listPassedFactors(app, tx, admin))
  return settled.some((key) => isKeyOf('passkey', key))
}

/** Finds what keeps a console link from a session that has passed a second factor. */
export async function findObstacle(
  app: Services,
  tx: Tx,
  admin: Admin,
): Promise<Obstacle | undefined> {
  const passed = await listPassedFactors(app, tx, admin)
  if (passed.length === 0) return 'factor-gone'
  if (!(await isAddressSettled(tx, admin.user))) return 'address-unsettled'
  return (await listSettled(tx, admin.user.id, passed)).length > 0 ? undefined : 'factor-unsettled'
}
