// The invitations that an address has. Their groups and data come only by their links, so a mail
// that the address asks for repeats those.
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

/** Nothing for a plain invitation. */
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
 * For an account that leaves its address, or with `groups` leaves those. Otherwise its old links
 * would give them to it again, or to the next account at the address.
 */
export async function endInvitationsOf(
  app: Services,
  tx: Tx,
  user: User,
  groups?: string[],
): Promise<void> {
  // Those of a deleted account ended with it, and its address may be another's by now.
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

/** On one line, since it may quote what users typed. */
export function messageIn(issued: Pick<Issued, 'details'>, language: string): string | undefined {
  return tidyLine(textIn(invitationIn(issued)?.message ?? '', language)) ?? undefined
}
