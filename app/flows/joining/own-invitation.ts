// An invitation from a team's own route. Nothing in it depends on whether the address has an account.
import { ADMIN_GROUP } from '~/accounts/groups'
import { languageAt } from '~/accounts/users'
import type { Text } from '~/base/config'
import { ACCOUNT, SENDS, SIZES } from '~/base/limits'
import { isRefusal, refuse, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { charge, dailyWait } from '~/db/ledger'
import { ownInvitationMail } from '~/delivery/templates/invitation'
import { parseAddress } from '~/input/address'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import { parseRedirect } from '~/input/redirect'
import { findInvitationById } from '~/verification/invitations'
import { endVerification } from '~/verification/pending'
import { checkAddressAllowed } from '../address-policy'
import type { Services } from '../services'
import { messageIn, type InvitationDetails } from './accept-invitation'
import { mailInvitation } from './invite'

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
  /** For an address that has no account. The default is the site's. */
  language?: string | null
}

function parseGroups(typed: string[]): string[] | Refusal {
  const groups = typed.flatMap((name) => parseGroup(name) ?? [])
  if (groups.length < typed.length) return refuseOperator(`A group's name has ${GROUP_NAME_RULE}.`)
  if (groups.length > ACCOUNT.groups)
    return refuseOperator(`An account can be in ${ACCOUNT.groups} groups.`)
  // A role that a user picks must not be able to open the console.
  return groups.includes(ADMIN_GROUP)
    ? refuseOperator('An invitation cannot add to the group admin.')
    : groups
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
  const redirectTo = parseRedirect(wanted.redirectTo, app.site)
  if (wanted.redirectTo && !redirectTo) return refuse('redirect-not-allowed')
  const details = JSON.stringify({ groups, data, message } satisfies InvitationDetails)
  if (details.length > SIZES.invitationData)
    return refuseOperator(
      `An invitation's groups, data and message can have ${SIZES.invitationData} characters.`,
    )

  const [target, subject] = [address.value, invitedBy ?? null]
  await tx.$lock(target)
  const refusal =
    (await checkAddressAllowed(app.policy, target, { isNew: true })) ??
    (subject ? await chargeInviter(tx, subject, target) : undefined)
  if (refusal) return refusal
  const language = (await languageAt(tx, target)) ?? wanted.language
  const scope = hashToken(JSON.stringify([subject, redirectTo, details]))
  const sent = await mailInvitation(
    app,
    tx,
    { target, subject, redirectTo, language, scope, details },
    (brand, url, expiresAt) =>
      ownInvitationMail(brand, url, expiresAt, messageIn({ details }, brand.t?.language ?? '')),
  )
  return sent.ok ? { ok: true, id: sent.id, email: target, expiresAt: sent.expiresAt } : sent
}

/** Takes the id that `invite` returned. False if that invitation is no longer open. */
export async function revokeInvitation(tx: Tx, id: string): Promise<boolean> {
  const open = await findInvitationById(tx, id)
  if (!open) return false
  await tx.$lock(open.target)
  await endVerification(tx, id)
  return true
}
