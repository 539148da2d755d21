// What an invitation with groups, a destination or data does, for a new account and for one that exists.
import type { Actor } from '~/accounts/admin/audit-log'
import { userIdOf, type User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { textIn } from '~/i18n/own-text'
import { displayAddress } from '~/input/address'
import { tidyLine } from '~/input/name'
import type { Issued } from '~/verification/rows'
import { addToGroup } from '../admin/accounts'
import { runInTransaction } from '../team/hooks'
import type { Services } from '../services'
import { checkSignedIn } from '../session'
import type { Story } from '../story'
import { invitationIn, type InvitationDetails } from '../changes/open-invitations'

const ACTOR: Actor = { kind: 'app', name: 'An invitation' }

/** On one line, since it may quote what users typed. */
export function messageIn(issued: Pick<Issued, 'details'>, language: string): string | undefined {
  return tidyLine(textIn(invitationIn(issued)?.message ?? '', language)) ?? undefined
}

export async function applyInvitation(
  app: Services,
  tx: Tx,
  user: User,
  { groups, data, byOperator }: InvitationDetails,
): Promise<Refusal | undefined> {
  for (const group of groups) {
    const added = await addToGroup(app, tx, ACTOR, user, group)
    if (!added.ok) return added
  }
  if (!byOperator) await runInTransaction(app, tx, 'afterInvitation', user, { data })
  return undefined
}

/** Whether it makes an account or adds to one is decided when the link is opened. */
export async function asInvitationOfAccount(tx: Tx, issued: Issued): Promise<Issued> {
  const subject =
    issued.purpose === 'invitation' && issued.scope && (await userIdOf(tx, issued.target))
  return subject ? { ...issued, purpose: 'account-invitation', subject } : issued
}

/** The link lasts a week, so it signs nobody in. Its owner does that, and then accepts. */
export const accountInvitation: Story = {
  wordsOf: messageIn,

  async checkVisitor(app, tx, { subject, target }, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return { ...owner, detail: displayAddress(target) }
    return owner.user.id === subject
      ? undefined
      : refuse('other-invited', { detail: displayAddress(target) })
  },

  async accept(app, tx, issued, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return owner
    const refusal = await applyInvitation(
      app,
      tx,
      owner.user,
      invitationIn(issued) ?? { groups: [] },
    )
    return refusal ?? { ok: true, next: issued.redirectTo ?? app.config.home, reload: true }
  },
}
