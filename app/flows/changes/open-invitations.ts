// Finds and ends the invitations of an address. Their groups and data come only by their links, so
// every mail that the address asks for repeats those links.
import type { User } from '~/accounts/users'
import type { Text } from '~/base/config'
import type { Tx } from '~/db/database'
import type { InvitationLink } from '~/delivery/templates/invitation'
import { textIn } from '~/i18n/own-text'
import { tidyLine } from '~/input/name'
import { listInvitations, listInvitationsToRepeat, openDetails } from '~/verification/invitations'
import { endVerifications } from '~/verification/pending'
import type { Issued } from '~/verification/rows'
import type { Services } from '../services'
import { linkPath } from '../story'

export interface InvitationDetails {
  groups: string[]
  data?: unknown
  message?: Text
  byOperator?: boolean
}

/** Reads an invitation's details. A plain invitation has none. */
export function invitationIn({ details }: Pick<Issued, 'details'>): InvitationDetails | undefined {
  return details ? (JSON.parse(details) as InvitationDetails) : undefined
}

export async function findInvitationLinks(
  app: Services,
  tx: Tx,
  target: string,
): Promise<InvitationLink[]> {
  return (await listInvitationsToRepeat(tx, target)).flatMap((row) => {
    const token = app.issuer.tokenIn(row)
    if (!token || !row.expiresAt) return []
    const details = invitationIn(openDetails(row, app.keyring))
    const kind = !details ? 'plain' : details.byOperator ? 'operator' : 'team'
    return { id: row.id, url: app.site.url + linkPath(token), expiresAt: row.expiresAt, kind }
  })
}

/**
 * Ends the invitations of an account that leaves its address, or only those into the `groups` that
 * it leaves. Otherwise an old link would give the groups back, or to the next account at the
 * address.
 */
export async function endInvitationsOf(
  app: Services,
  tx: Tx,
  user: User,
  groups?: string[],
): Promise<void> {
  // A deleted account's invitations ended with it, and its address may be another's by now.
  if (user.deletedAt) return
  const ending = (await listInvitations(tx, user.email)).filter((row) => {
    const gives = invitationIn(openDetails(row, app.keyring))?.groups ?? []
    return !groups || groups.some((name) => gives.includes(name))
  })
  await endVerifications(
    tx,
    ending.map(({ id }) => id),
  )
}

/** Returns an invitation's message on one line, since it may quote what users typed. */
export function messageIn(issued: Pick<Issued, 'details'>, language: string): string | undefined {
  return tidyLine(textIn(invitationIn(issued)?.message ?? '', language)) ?? undefined
}
