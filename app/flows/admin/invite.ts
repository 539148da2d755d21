// Inviting an address, and taking the invitation back.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { languageAt, userIdOf } from '~/accounts/users'
import { SIZES } from '~/base/limits'
import { refuse, refuseOperator, type Outcome, type Reason, type Refusal } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import { invitationMail, ownInvitationMail } from '~/delivery/templates/invitation'
import { parseRedirect } from '~/input/redirect'
import {
  findInvitation,
  listInvitations,
  openDetails,
  senderSubject,
  setSubject,
} from '~/verification/invitations'
import { endPending, endVerifications } from '~/verification/pending'
import type { CodeRequest } from '~/verification/rows'
import { checkAddressFree } from '../rules/address-status'
import type { Services } from '../services'
import { linkPath } from '../story'
import { messageIn } from '../signup/accept-invitation'
import type { InvitationDetails } from '../changes/open-invitations'
import { checkSignupNotClosed } from '../rules/signup-policy'

const explanations: Partial<Record<Reason, string>> = {
  'signup-closed': 'SIGNUP is closed, so nobody could accept. Set SIGNUP=invite.',
  'address-taken': 'An account has this address, or had it in the last week and can still return.',
}

/** The usual words for these refusals are meant for the person who signs up. */
export function explainToOperator(refusal: Refusal): Refusal {
  const sentence = explanations[refusal.reason]
  return sentence ? refuseOperator(sentence, 'email') : refusal
}

type Sent = Outcome<{ id: string; expiresAt: Date; again: boolean }>

/** One that is open already gets the same link again, with a new week. */
async function mailInvitation(
  app: Services,
  tx: Tx,
  request: Omit<CodeRequest, 'purpose' | 'browser'>,
): Promise<Sent> {
  const { target, scope = null, language } = request
  const earlier = await findInvitation(tx, target, scope)
  const { id } =
    earlier ?? (await app.issuer.issueLink(tx, { ...request, purpose: 'invitation' })).issued
  const token = await app.issuer.tokenOf(tx, id)
  if (!token) return refuse('ended')
  const t = app.languages.translator(language ?? earlier?.language)
  const expiresAt = await app.issuer.renewLink(tx, id, 'invitation', t.language)
  const [brand, url] = [{ ...app.site, t }, app.site.url + linkPath(token)]
  const message = scope
    ? ownInvitationMail(brand, url, expiresAt, messageIn(request, t.language))
    : invitationMail(brand, url, expiresAt)
  const options = { lane: LANES.invitations, resends: earlier?.id }
  await app.outbox.queue(tx, target, message, { id, expiresAt }, options)
  return { ok: true, id, expiresAt, again: earlier !== null }
}

/** One that does more than make an account, and so works for an account too. `subject` is who invites. */
export async function inviteWithDetails(
  app: Services,
  tx: Tx,
  { target, subject, language }: Pick<CodeRequest, 'target' | 'subject' | 'language'>,
  destination: string | undefined,
  invitation: InvitationDetails,
): Promise<Sent> {
  const redirectTo = parseRedirect(destination, app.site)
  if (destination && !redirectTo) return refuse('redirect-not-allowed', { field: 'destination' })
  const details = JSON.stringify(invitation)
  if (details.length > SIZES.invitationData)
    return refuseOperator(
      `An invitation's groups, data and message can have ${SIZES.invitationData} characters.`,
    )
  const scope = hashToken(JSON.stringify([subject, redirectTo, details]))
  await tx.$lock(target)
  const readers = (await languageAt(tx, target)) ?? language
  return mailInvitation(app, tx, { target, subject, redirectTo, language: readers, scope, details })
}

/** The operator's invitation. Without groups or a destination, it is only for making an account. */
export async function invite(
  app: Services,
  tx: Tx,
  actor: Actor,
  target: string,
  language?: string,
  { groups = [], redirectTo }: { groups?: string[]; redirectTo?: string } = {},
): Promise<Sent> {
  const isPlain = groups.length === 0 && !redirectTo
  const isForAccount = !isPlain && (await userIdOf(tx, target))
  const request = { target, language, subject: null }
  const sent =
    (isForAccount
      ? undefined
      : (checkSignupNotClosed(app) ?? (await checkAddressFree(tx, target)))) ??
    (await (isPlain
      ? mailInvitation(app, tx, { ...request, redirectTo: null })
      : inviteWithDetails(app, tx, request, redirectTo, { groups, byOperator: true })))
  if (!sent.ok) return sent
  // It ends when whoever sent it last can no longer invite. A command has no such sender.
  await setSubject(tx, sent.id, actor.id ? senderSubject(actor.id) : null)
  const detail = [sent.again && 'again', groups.length > 0 && `into ${groups.join(', ')}`]
  await audit(
    tx,
    actor,
    'invitation.send',
    { email: target },
    detail.filter(Boolean).join(' ') || undefined,
  )
  return sent
}

/** Mails each open invitation of the address again. Nothing if it has none. */
export async function resendInvitations(
  app: Services,
  tx: Tx,
  actor: Actor,
  target: string,
  language?: string,
): Promise<Sent | undefined> {
  let sent: Sent | undefined
  await tx.$lock(target)
  for (const open of await listInvitations(tx, target)) {
    const same = {
      ...openDetails(open, app.keyring),
      scope: open.scope,
      subject: null,
      redirectTo: null,
    }
    sent =
      (!open.scope && checkSignupNotClosed(app)) ||
      (await mailInvitation(app, tx, { ...same, target, language }))
    if (!sent.ok) return sent
  }
  if (sent) await audit(tx, actor, 'invitation.send', { email: target }, 'again')
  return sent
}

/** Ends every invitation of the address, and a signup that it has begun. False if it has none. */
export async function revokeInvitation(tx: Tx, actor: Actor, target: string): Promise<boolean> {
  const open = await listInvitations(tx, target)
  if (open.length === 0) return false
  if (!(await userIdOf(tx, target))) await endPending(tx, { target })
  await endVerifications(
    tx,
    open.map(({ id }) => id),
  )
  await audit(tx, actor, 'invitation.revoke', { email: target })
  return true
}
