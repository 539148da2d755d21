import { recordActivity } from '~/accounts/activity'
import { describeDevice, type Device } from '~/accounts/device'
import type { User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { noticeMail, type NoticeKind } from '~/delivery/templates/notices'
import type { Services } from './services'

/** Recorded as the device for changes made from the command line. */
export const OPERATOR: Device = { userAgent: '', ip: '' }

export function describeActor({ userAgent, ip }: Device): string {
  return ip ? describeDevice(userAgent) : 'An administrator'
}

/** Records a change in the account's activity and mails its owner. */
export async function announce(
  app: Services,
  tx: Tx,
  user: User,
  kind: NoticeKind,
  by: Device,
): Promise<void> {
  await recordActivity(tx, user.id, kind, by)
  await app.outbox.queue(tx, user.email, noticeMail(app.site, kind, describeActor(by)))
}
