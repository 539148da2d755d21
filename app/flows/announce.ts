import { recordActivity } from '~/accounts/activity'
import { describeDevice, type Device } from '~/accounts/device'
import type { User } from '~/accounts/users'
import { HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { charge, recentCharges } from '~/db/ledger'
import { noticeMail, type NoticeKind } from '~/delivery/templates/notices'
import type { Services } from './services'

/** Per address and kind of notice. The activity list still gets every event. */
const NOTICES_AN_HOUR = 3

/** Recorded as the device for changes made from the command line. */
export const OPERATOR: Device = { userAgent: '', ip: '' }

export function describeActor({ userAgent, ip }: Device): string {
  return ip ? describeDevice(userAgent) : 'An administrator'
}

/** Records a change in the account's activity and mails its owner, with a limit on repeats. */
export async function announce(
  app: Services,
  tx: Tx,
  user: User,
  kind: NoticeKind,
  by: Device,
): Promise<void> {
  await recordActivity(tx, user.id, kind, by)
  let lastOfKind = false
  if (by !== OPERATOR) {
    const budget = `notice:${kind}:${user.email}`
    const sent = (await recentCharges(tx, budget, HOUR, NOTICES_AN_HOUR)).length
    if (sent === NOTICES_AN_HOUR) return
    await charge(tx, budget)
    lastOfKind = sent + 1 === NOTICES_AN_HOUR
  }
  const notice = noticeMail(app.site, kind, describeActor(by), { lastOfKind })
  await app.outbox.queue(tx, user.email, notice)
}
