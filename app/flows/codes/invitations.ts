// Mails an invitation, for the operator or for a team's own route.
import { languageAt } from '~/accounts/users'
import { SIZES } from '~/base/limits'
import { refuse, refuseOperator, type Outcome } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import { invitationMail, ownInvitationMail } from '~/delivery/templates/invitation'
import { parseRedirect } from '~/input/redirect'
import { findInvitation } from '~/verification/invitations'
import type { CodeRequest } from '~/verification/rows'
import { messageIn, type InvitationDetails } from '../changes/open-invitations'
import type { Services } from '../services'
import { linkPath } from '../story'

export type Sent = Outcome<{ id: string; expiresAt: Date; again: boolean }>

/** Mails a link. An invitation that is open already gets the same link again, with a new week. */
export async function mailInvitation(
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
  const brand = { ...app.site, t }
  const url = app.site.url + linkPath(token)
  const message = scope
    ? ownInvitationMail(brand, url, expiresAt, messageIn(request, t.language))
    : invitationMail(brand, url, expiresAt)
  const options = { lane: LANES.invitations, resends: earlier?.id }
  await app.outbox.queue(tx, target, message, { id, expiresAt }, options)
  return { ok: true, id, expiresAt, again: earlier !== null }
}

/** Invites with groups, data or a destination, which works for an account too. `subject` is who invites. */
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
