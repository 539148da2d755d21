// A verification that an API key asked for, and its status.
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import type { Tx } from '~/db/database'
import { progressOf, type Progress } from '~/delivery/progress'
import { suggestAddress } from '~/input/address'
import { withQuery } from '~/input/redirect'
import { findApiRequest, type ApiRequest } from '~/verification/api-requests'
import { GuessBudget } from '~/verification/guess-budget'
import { checkUsable, type Issued } from '~/verification/rows'
import { channelOf } from '../rules/send-limits'
import type { Services } from '../services'

export const STATUSES = ['pending', 'approved', 'expired', 'locked', 'cancelled'] as const

export interface Found {
  issued: Issued
  request: ApiRequest
}

export interface VerificationView {
  id: string
  to: string
  channel: 'email' | 'sms'
  status: (typeof STATUSES)[number]
  digits: number
  expiresAt: Date
  delivery: Progress
  url: string
  reference: string | null
  approvedBy?: string
  suggestion?: string
}

/** A key finds only its own. The hosted page names no key, since the id is all it has. */
export async function findVerification(
  app: Services,
  tx: Tx,
  id: string,
  keyId?: string,
): Promise<Outcome<Found>> {
  const request = await findApiRequest(tx, 'id', id)
  const mine = request && (keyId === undefined || request.keyId === keyId)
  const issued = mine && (await app.verifier.findForKey(tx, id))
  return request && issued ? { ok: true, issued, request } : refuse('not-found')
}

export function hostedPath({ id, language }: Pick<ApiRequest, 'id' | 'language'>): string {
  return withQuery(`/check/${id}`, { lang: language })
}

/** Refuses one that is approved, cancelled or expired. */
export function checkOpen(issued: Issued): Refusal | undefined {
  return issued.state === 'ended' ? refuse('cancelled') : checkUsable(issued)
}

export async function checkNotLocked(tx: Tx, issued: Issued): Promise<Refusal | undefined> {
  return (await GuessBudget.of(tx, issued)).checkNotLocked(issued)
}

async function statusOf(tx: Tx, issued: Issued): Promise<VerificationView['status']> {
  if (issued.state === 'spent') return 'approved'
  if (issued.state === 'ended') return 'cancelled'
  if (hasExpired(issued.expiresAt)) return 'expired'
  return (await checkNotLocked(tx, issued)) ? 'locked' : 'pending'
}

export async function describeVerification(
  app: Services,
  tx: Tx,
  { issued, request }: Found,
): Promise<VerificationView> {
  const { id, target, digits, expiresAt } = issued
  const [delivery] = await app.outbox.listDeliveries(tx, [id])
  return {
    id,
    to: target,
    channel: channelOf(target),
    status: await statusOf(tx, issued),
    digits,
    expiresAt,
    delivery: delivery ? progressOf(delivery) : 'sent',
    url: app.site.url + hostedPath(request),
    reference: request.reference,
    approvedBy: request.approvedBy ?? undefined,
    suggestion: suggestAddress(target),
  }
}

export type Viewed = Outcome<{ view: VerificationView }>

export async function viewVerification(
  app: Services,
  tx: Tx,
  id: string,
  keyId?: string,
): Promise<Viewed> {
  const found = await findVerification(app, tx, id, keyId)
  return found.ok ? { ok: true, view: await describeVerification(app, tx, found) } : found
}

/** What the app says that it is for. */
export function descriptionOf({ details }: Issued): string | undefined {
  return details ? (JSON.parse(details) as { description: string }).description : undefined
}
