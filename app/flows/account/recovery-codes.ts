// Recovery codes are made when an account first needs them, and replaced only when its owner asks.
import { listRecoveryCodes, renewRecoveryCodes } from '~/accounts/recovery-codes'
import type { User } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import { hasExpired, HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { changeWayIn } from '../changes/change-way-in'
import type { Services, Visitor } from '../services'
import { asOwner } from '../session'

export interface RecoveryCodesView {
  left: number
  /** The page that showed them may have been reloaded or left too soon. */
  areNew: boolean
}

export function needsRecoveryCodes({ authenticatorSince, passkeysOnlySince }: User): boolean {
  return !!(authenticatorSince ?? passkeysOnlySince)
}

export async function viewRecoveryCodes(tx: Tx, userId: string): Promise<RecoveryCodesView> {
  const codes = await listRecoveryCodes(tx, userId)
  return { left: codes.length, areNew: !!codes[0] && !hasExpired(codes[0].createdAt, HOUR) }
}

export function makeRecoveryCodes(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<{ recoveryCodes: string[] }>> {
  return asOwner(app, visitor, 'recent', (tx, owner) =>
    changeWayIn(app, tx, owner, visitor, 'recovery-codes-renewed', async () => {
      if (!needsRecoveryCodes(owner.user)) return refuse('unknown')
      return { ok: true as const, recoveryCodes: await renewRecoveryCodes(tx, owner.user.id) }
    }),
  )
}
