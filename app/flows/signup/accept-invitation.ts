// Lets an existing account accept an invitation with groups, a destination or data.
import { refuse } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { applyInvitation } from '../changes/apply-invitation'
import { invitationIn, messageIn } from '../changes/open-invitations'
import { checkSignedIn } from '../session'
import type { Story } from '../story'

/** The invited person signs in, and then accepts. The link lasts a week, so it signs nobody in itself. */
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
