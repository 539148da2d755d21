import { refuseOperator, type Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { fromTimeCursor, toCursor } from '~/input/admin/cursor'
import { findInvitation, listNewestInvitations, type Invitation } from '~/verification/invitations'
import { checkAddressAllowed } from '../address-policy'
import { explainToOperator, invite, revokeInvitation } from '../joining/invite'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'
import { PAGE_SIZE, toPage, type ListPage } from './page'

export type { Invitation }

const noneOpen = (email: string) => refuseOperator(`${email} has no open invitation.`)

export async function viewInvitations(
  app: Services,
  cursor?: string,
): Promise<ListPage<Invitation>> {
  return toPage(
    await app.db.read((tx) => listNewestInvitations(tx, PAGE_SIZE + 1, fromTimeCursor(cursor))),
    (last) => toCursor(Number(last.expiresAt), last.id),
    (invitation) => ({ ...invitation, target: displayAddress(invitation.target) }),
  )
}

/** Without a language, an invitation that is sent again keeps its own. */
export async function sendInvitation(
  app: Services,
  visitor: Visitor,
  email: string,
  language: string,
  { onlyIfOpen = false } = {},
): Promise<Outcome> {
  const sent =
    (await checkAddressAllowed(app.policy, email, { isNew: true })) ??
    (await asAdmin(app, visitor, async (tx, actor): Promise<Outcome> =>
      onlyIfOpen && !(await findInvitation(tx, email, null))
        ? noneOpen(email)
        : invite(app, tx, actor, email, app.languages.match(language)),
    ))
  return sent.ok ? sent : explainToOperator(sent)
}

export function withdrawInvitation(
  app: Services,
  visitor: Visitor,
  email: string,
): Promise<Outcome> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome> =>
    (await revokeInvitation(tx, actor, email)) ? { ok: true } : noneOpen(email),
  )
}
