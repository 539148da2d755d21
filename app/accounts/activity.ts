import { newId } from '~/base/tokens'
import type { Activity, Tx } from '~/db/database'
import { insert } from '~/db/direct'
import type { ActivityKind } from '~/i18n/descriptions'
import type { Translator } from '~/i18n/translator'
import { describeDevice, type Device } from './device'

export type { Activity, ActivityKind }

export async function recordActivity(
  tx: Tx,
  userId: string,
  kind: ActivityKind,
  { userAgent, ip }: Device,
): Promise<void> {
  await insert(tx, 'Activity', { id: newId(), userId, kind, userAgent, ip, createdAt: new Date() })
}

/** Newest first. */
export function listActivity(tx: Tx, userId: string, most?: number): Promise<Activity[]> {
  return tx.activity.findMany({ where: { userId }, orderBy: { createdAt: 'desc' }, take: most })
}

export async function hasActivitySince(
  tx: Tx,
  userId: string,
  kind: ActivityKind,
  since: Date,
): Promise<boolean> {
  return (
    (await tx.activity.findFirst({ where: { userId, kind, createdAt: { gte: since } } })) !== null
  )
}

/** Recorded as the device for changes made from the command line. */
export const OPERATOR: Device = { userAgent: '', ip: '' }

export function describeActor({ userAgent, ip }: Device, t: Translator): string {
  return ip ? describeDevice(userAgent, t) : t('device.administrator')
}
