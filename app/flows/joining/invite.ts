// Inviting an address, and taking the invitation back.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { userIdOf } from '~/accounts/users'
import { refuse, refuseOperator, type Outcome, type Reason, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import type { NewMessage } from '~/delivery/outbox'
import { invitationMail } from '~/delivery/templates/invitation'
import type { Brand } from '~/delivery/templates/layout'
import { findInvitation, listInvitations } from '~/verification/invitations'
import { endPending, endVerification } from '~/verification/pending'
import type { CodeRequest } from '~/verification/rows'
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

/** One that is open already gets the same link again, with a new week. */
export async function mailInvitation(
  app: Services,
  tx: Tx,
  request: Omit<CodeRequest, 'purpose' | 'browser'>,
  compose: (brand: Brand, url: string, expiresAt: Date) => NewMessage = invitationMail,
): Promise<Outcome<{ id: string; expiresAt: Date; again: boolean }>> {
  const { target, scope = null, language } = request
  const earlier = await findInvitation(tx, target, scope)
  const { id } =
    earlier ?? (await app.issuer.issueLink(tx, { ...request, purpose: 'invitation' })).issued
  const token = await app.issuer.tokenOf(tx, id)
  if (!token) return refuse('ended')
  const t = app.languages.translator(language ?? earlier?.language)
  const expiresAt = await app.issuer.renewLink(tx, id, 'invitation', t.language)
  const message = compose({ ...app.site, t }, app.site.url + linkPath(token), expiresAt)
  const options = { lane: LANES.invitations, resends: earlier?.id }
  await app.outbox.queue(tx, target, message, { id, expiresAt }, options)
  return { ok: true, id, expiresAt, again: earlier !== null }
}

/** The operator's invitation, which is for making an account. */
export async function invite(
  app: Services,
  tx: Tx,
  actor: Actor,
  target: string,
  language?: string,
): Promise<Outcome<{ expiresAt: Date; again: boolean }>> {
  const sent =
    checkSignupNotClosed(app) ??
    (await checkAddressFree(tx, target)) ??
    (await mailInvitation(app, tx, { target, language, subject: null, redirectTo: null }))
  if (sent.ok)
    await audit(tx, actor, 'invitation.send', { email: target }, sent.again ? 'again' : undefined)
  return sent
}

/** Ends every invitation of the address, and a signup that it has begun. False if it has none. */
export async function revokeInvitation(tx: Tx, actor: Actor, target: string): Promise<boolean> {
  const open = await listInvitations(tx, target)
  if (open.length === 0) return false
  if (!(await userIdOf(tx, target))) await endPending(tx, { target })
  for (const { id } of open) await endVerification(tx, id)
  await audit(tx, actor, 'invitation.revoke', { email: target })
  return true
}
