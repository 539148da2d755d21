import { describeActor, OPERATOR, recordActivity } from '~/accounts/activity'
import type { Device } from '~/accounts/device'
import { countRecoveryCodes } from '~/accounts/recovery-codes'
import type { User } from '~/accounts/users'
import { SENDS } from '~/base/limits'
import { HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { charge, recentCharges } from '~/db/ledger'
import {
  noticeMail,
  type NoticeDetails,
  type NoticeKind,
  type RecoveryCodesRole,
} from '~/delivery/templates/notices'
import { isPasskeysOnly } from '../rules/passkeys-only'
import type { Services } from '../services'
import { noticeBrandFor } from './language'
import { findLinkFor, type OpenLink } from './take-back-links'

/** These notices say what the account's recovery codes do now. */
const ABOUT_RECOVERY_CODES: NoticeKind[] = [
  'authenticator-added',
  'authenticator-removed',
  'passkeys-only-on',
  'passkeys-only-off',
  'recovery-codes-renewed',
]

async function findCodesRole(app: Services, tx: Tx, user: User): Promise<RecoveryCodesRole> {
  if ((await countRecoveryCodes(tx, user.id)) === 0) return 'none'
  return (await isPasskeysOnly(app, tx, user)) ? 'alone' : 'second-factor'
}

interface Details extends Pick<NoticeDetails, 'hasOtherWaysIn' | 'linked'> {
  takeBack?: OpenLink
  /** Skips the limit on repeats, so that a thief cannot use it up before a reset or a take-back. */
  always?: boolean
}

/**
 * Records a change in the account's activity and mails its owner. Repeats are limited, but a notice
 * with a new take-back link, or of something that the operator did, is always sent.
 */
export async function recordAndNotify(
  app: Services,
  tx: Tx,
  user: User,
  kind: NoticeKind,
  by: Device,
  { takeBack, always, ...details }: Details = {},
): Promise<void> {
  await recordActivity(tx, user.id, kind, by)
  let lastOfKind = false
  if (!always && !takeBack?.isNew && by !== OPERATOR) {
    const budget = `notice:${kind}:${user.email}`
    const sent = (await recentCharges(tx, budget, HOUR, SENDS.noticesPerHour)).length
    if (sent === SENDS.noticesPerHour) return
    await charge(tx, budget)
    lastOfKind = sent + 1 === SENDS.noticesPerHour
  }
  const earlierLink = takeBack ? undefined : await findLinkFor(app, tx, user.email)
  // Without a link, a notice advises a reset, which an account that takes only passkeys cannot have.
  const hasNoReset =
    !takeBack && !earlierLink && (await isPasskeysOnly(app, tx, { email: user.email }))
  const brand = await noticeBrandFor(app, tx, user, hasNoReset)
  const notice = noticeMail(brand, kind, describeActor(by, brand.t), {
    takeBack,
    earlierLink,
    ...details,
    codesRole: ABOUT_RECOVERY_CODES.includes(kind) ? await findCodesRole(app, tx, user) : undefined,
    lastOfKind,
  })
  await app.outbox.queue(tx, user.email, notice, takeBack)
}
