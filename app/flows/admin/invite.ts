// Sends, repeats and revokes the operator's invitations.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { userIdOf } from '~/accounts/users'
import { refuseOperator, type Reason, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { listInvitations, openDetails, senderSubject, setSubject } from '~/verification/invitations'
import { endPending, endVerifications } from '~/verification/pending'
import { inviteWithDetails, mailInvitation, type Sent } from '../codes/invitations'
import { checkAddressFree } from '../rules/address-status'
import { checkSignupNotClosed } from '../rules/signup-policy'
import type { Services } from '../services'

const explanations: Partial<Record<Reason, string>> = {
  'signup-closed': 'SIGNUP is closed, so nobody could accept. Set SIGNUP=invite.',
  'address-taken': 'An account has this address, or had it in the last week and can still return.',
}

/** Rewords a refusal for the operator. The usual words are meant for the person who signs up. */
export function explainToOperator(refusal: Refusal): Refusal {
  const sentence = explanations[refusal.reason]
  return sentence ? refuseOperator(sentence, 'email') : refusal
}

/** Invites an address. Without groups or a destination, the invitation only makes an account. */
export async function inviteAsOperator(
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

/** Mails each open invitation of the address again. Returns nothing if it has none. */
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

/** Ends every invitation of the address, and a signup that it has begun. Returns false if it has none. */
export async function revokeInvitationsOf(tx: Tx, actor: Actor, target: string): Promise<boolean> {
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
