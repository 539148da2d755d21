// Inviting an address, and taking the invitation back.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { refuse, refuseOperator, type Outcome, type Reason, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import { invitationMail } from '~/delivery/templates/invitation'
import { findInvitation } from '~/verification/invitations'
import { endPending } from '~/verification/pending'
import { checkAddressFree } from '../recovery/address-status'
import type { Services } from '../services'
import { linkPath } from '../story'
import { checkSignupNotClosed } from './signup-policy'

const explanations: Partial<Record<Reason, string>> = {
  'signup-closed': 'SIGNUP is closed, so nobody could accept. Set SIGNUP=invite.',
  'address-taken': 'An account has this address, or had it in the last week and can still return.',
}

/** The usual words for these refusals are meant for the person who signs up. */
export function explainToOperator(refusal: Refusal): Refusal {
  const sentence = explanations[refusal.reason]
  return sentence ? refuseOperator(sentence, 'email') : refusal
}

/** An address that is invited already gets the same link again, with a new week. */
export async function invite(
  app: Services,
  tx: Tx,
  actor: Actor,
  target: string,
  language?: string,
): Promise<Outcome<{ expiresAt: Date; again: boolean }>> {
  const refusal = checkSignupNotClosed(app) ?? (await checkAddressFree(tx, target))
  if (refusal) return refusal

  const earlier = await findInvitation(tx, target)
  const request = { purpose: 'invitation', target, subject: null } as const
  const { id } = earlier ?? (await app.issuer.issueLink(tx, request)).issued
  const token = await app.issuer.tokenOf(tx, id)
  if (!token) return refuse('ended')
  const t = app.languages.translator(language ?? earlier?.language)
  const expiresAt = await app.issuer.renewLink(tx, id, request.purpose, t.language)
  const message = invitationMail({ ...app.site, t }, app.site.url + linkPath(token), expiresAt)
  await app.outbox.queue(
    tx,
    target,
    message,
    { id, expiresAt },
    { lane: LANES.invitations, resends: earlier?.id },
  )
  await audit(tx, actor, 'invitation.send', { email: target }, earlier ? 'again' : undefined)
  return { ok: true, expiresAt, again: earlier !== null }
}

/** Also ends a signup that the address has begun. False if it has no open invitation. */
export async function revokeInvitation(tx: Tx, actor: Actor, target: string): Promise<boolean> {
  if (!(await findInvitation(tx, target))) return false
  await endPending(tx, { target })
  await audit(tx, actor, 'invitation.revoke', { email: target })
  return true
}
