// The webhook's events about a verification of the API.
import type { Tx } from '~/db/database'
import { emitEvent, type VerificationData } from '../team/events'
import { channelOf } from '../rules/send-limits'
import type { Services } from '../services'
import { findVerification } from './verification'

/** Nothing for a verification that is not the API's, or when there is no webhook. */
async function findData(app: Services, tx: Tx, id: string): Promise<VerificationData | undefined> {
  const found = app.policy.sendsWebhooks && (await findVerification(app, tx, id))
  if (!found || !found.ok) return undefined
  const { keyId, reference } = found.request
  return { id, keyId, to: found.issued.target, channel: channelOf(found.issued.target), reference }
}

export async function reportApproved(
  app: Services,
  tx: Tx,
  id: string,
  approvedBy: string,
): Promise<void> {
  const data = await findData(app, tx, id)
  if (data) await emitEvent(app, tx, 'verification.approved', { ...data, approvedBy })
}

export async function reportUndeliverable(app: Services, tx: Tx, id: string): Promise<void> {
  const data = await findData(app, tx, id)
  if (data) await emitEvent(app, tx, 'verification.undeliverable', data)
}
