import { pick } from '~/base/objects'
import { isRefusal, refuseOperator, type Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { fromTimeCursor, toCursor } from '~/input/admin/cursor'
import { parseGroups } from '~/input/group'
import {
  listNewestInvitations,
  openDetails,
  type Invitation as Row,
} from '~/verification/invitations'
import { checkAddressAllowed } from '../rules/address-policy'
import {
  explainToOperator,
  inviteAsOperator,
  resendInvitations,
  revokeInvitationsOf,
} from './invite'
import { invitationIn } from '../changes/open-invitations'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'
import { PAGE_SIZE, toPage, type ListPage } from './page'

export interface Invitation extends Omit<Row, 'scope' | 'details'> {
  groups: string[]
}

const noneOpen = (email: string) => refuseOperator(`${email} has no open invitation.`)

export function groupsOfInvitation({ keyring }: Services, row: Row): string[] {
  return invitationIn(openDetails(row, keyring))?.groups ?? []
}

export async function viewInvitations(
  app: Services,
  cursor?: string,
): Promise<ListPage<Invitation>> {
  return toPage(
    await app.db.read((tx) => listNewestInvitations(tx, PAGE_SIZE + 1, fromTimeCursor(cursor))),
    (last) => toCursor(Number(last.expiresAt), last.id),
    (row) => ({
      ...pick(row, 'id', 'language', 'createdAt', 'lastSentAt', 'expiresAt'),
      groups: groupsOfInvitation(app, row),
      target: displayAddress(row.target),
    }),
  )
}

/** As typed. */
export type InvitationForm = Record<'email' | 'language' | 'groups' | 'redirectTo', string>

export async function sendInvitation(
  app: Services,
  visitor: Visitor,
  { email, language, groups: typed, redirectTo }: InvitationForm,
): Promise<Outcome> {
  const groups = parseGroups(typed)
  if (isRefusal(groups)) return groups
  const sent =
    (await checkAddressAllowed(app.policy, email, { isNew: true })) ??
    (await asAdmin(app, visitor, (tx, actor) =>
      inviteAsOperator(app, tx, actor, email, app.languages.match(language), {
        groups,
        redirectTo: redirectTo.trim(),
      }),
    ))
  return sent.ok ? sent : explainToOperator(sent)
}

export async function sendInvitationAgain(
  app: Services,
  visitor: Visitor,
  email: string,
): Promise<Outcome> {
  const sent =
    (await checkAddressAllowed(app.policy, email, { isNew: true })) ??
    (await asAdmin(
      app,
      visitor,
      async (tx, actor): Promise<Outcome> =>
        (await resendInvitations(app, tx, actor, email)) ?? noneOpen(email),
    ))
  return sent.ok ? sent : explainToOperator(sent)
}

export function withdrawInvitation(
  app: Services,
  visitor: Visitor,
  email: string,
): Promise<Outcome> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome> =>
    (await revokeInvitationsOf(tx, actor, email)) ? { ok: true } : noneOpen(email),
  )
}
