// Invites from a team's own route. Nothing here depends on whether the address has an account.
import { ADMIN_GROUP } from '~/accounts/groups'
import type { Text } from '~/base/config'
import { SENDS } from '~/base/limits'
import { isRefusal, refuse, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { charge, dailyWait } from '~/db/ledger'
import { parseAddress } from '~/input/address'
import { parseGroups } from '~/input/group'
import { findInvitationById } from '~/verification/invitations'
import { endVerifications } from '~/verification/pending'
import { inviteWithDetails } from '../codes/invitations'
import { checkAddressAllowed } from '../rules/address-policy'
import type { Services } from '../services'
import { hrefOfOwn } from '../team/own-path'

export interface OwnInvitation {
  email: string
  /**
   * The id of the account that invites. It has a daily limit. Its open invitations end when its
   * password or address changes, or it is disabled or deleted, since a thief may have sent them.
   */
  invitedBy?: string
  /** The account joins them. `admin` cannot be one. */
  groups?: string[]
  /** Where the person goes after accepting. */
  redirectTo?: string
  /** Any JSON. The hook `afterInvitation` gets it. */
  data?: unknown
  /** One or two sentences, for the mail and the page. */
  message?: Text
  /** The mail's language, if the address has no account. The default is the site's. */
  language?: string | null
}

async function chargeInviter(tx: Tx, userId: string, target: string): Promise<Refusal | undefined> {
  const budgets = [
    [`invite:${userId}`, SENDS.invitationsPerDay.byAccount],
    [`invite:${userId}:${target}`, SENDS.invitationsPerDay.toAddress],
  ] as const
  for (const [budget, limit] of budgets) {
    const waitMs = await dailyWait(tx, budget, limit)
    if (waitMs) return refuse('send-budget', { waitMs })
  }
  for (const [budget] of budgets) await charge(tx, budget)
  return undefined
}

/** Mails a link, good for seven days. The same invitation again renews that link. */
export async function invite(
  app: Services,
  tx: Tx,
  { email, invitedBy, data, message, ...wanted }: OwnInvitation,
): Promise<Outcome<{ id: string; email: string; expiresAt: Date }>> {
  const address = parseAddress(email)
  if (!address.ok) return address
  const groups = parseGroups(wanted.groups ?? [])
  if (isRefusal(groups)) return groups
  // A role that a user picks must not be able to open the console.
  if (groups.includes(ADMIN_GROUP))
    return refuseOperator('An invitation cannot add to the group admin.')
  const target = address.value
  const subject = invitedBy ?? null
  const request = { target, subject, language: wanted.language }
  const redirectTo = wanted.redirectTo && hrefOfOwn(app, wanted.redirectTo)
  const sent =
    (await checkAddressAllowed(app.policy, target, { isNew: true })) ??
    (subject ? await chargeInviter(tx, subject, target) : undefined) ??
    (await inviteWithDetails(app, tx, request, redirectTo, { groups, data, message }))
  return sent.ok ? { ok: true, id: sent.id, email: target, expiresAt: sent.expiresAt } : sent
}

/** Ends the invitation whose id `invite` returned. Returns false if it is no longer open. */
export async function revokeInvitation(tx: Tx, id: string): Promise<boolean> {
  const open = await findInvitationById(tx, id)
  if (!open) return false
  await tx.$lock(open.target)
  await endVerifications(tx, [id])
  return true
}
