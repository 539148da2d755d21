// The events about a verification of the API.
import type { EventData } from '~/base/config'
import type { Tx } from '~/db/database'
import { emitEvent, hasListener } from '../team/events'
import { channelOf } from '../rules/send-limits'
import type { Services } from '../services'
import { findVerification } from './verification'

type VerificationData = EventData['verification.undeliverable']

/** Finds nothing for a verification that is not the API's, or when nothing listens. */
async function findData(app: Services, tx: Tx, id: string): Promise<VerificationData | undefined> {
  const found = hasListener(app) && (await findVerification(app, tx, id))
  if (!found || !found.ok) return undefined
  const { keyId, reference } = found.request
  return { id, keyId, to: found.issued.target, channel: channelOf(found.issued.target), reference }
}

export async function reportApproved(
  app: Services,
  tx: Tx,
  id: string,
  approvedBy: 'code' | 'link',
): Promise<void> {
  const data = await findData(app, tx, id)
  if (data) await emitEvent(app, tx, 'verification.approved', { ...data, approvedBy })
}

export async function reportUndeliverable(app: Services, tx: Tx, id: string): Promise<void> {
  const data = await findData(app, tx, id)
  if (data) await emitEvent(app, tx, 'verification.undeliverable', data)
}
