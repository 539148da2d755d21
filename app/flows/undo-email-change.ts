import { removePasskeys } from '~/accounts/passkeys'
import { removeRecoveryCodes } from '~/accounts/recovery-codes'
import { findUser, updateUser, type User } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { endPending } from '~/verification/pending'
import { admit } from './admit'
import { announce } from './announce'
import { removeAuthenticator } from './authenticator'
import type { Services } from './services'
import type { Story } from './story'

async function removeAddedSince(app: Services, tx: Tx, user: User, since: Date): Promise<void> {
  const isNew = (added: Date | null) => added !== null && added >= since
  await removePasskeys(tx, user.id, { since })
  await removeRecoveryCodes(tx, user.id, since)
  if (isNew(user.authenticatorSince)) await removeAuthenticator(app, tx, user)
  if (isNew(user.phoneSince)) await updateUser(tx, user, { phone: null, phoneSince: null })
}

/**
 * The link that the old address gets. Whoever made the change is locked out at once; an
 * authenticator from before it must still be passed before the new password counts.
 */
export const undoEmailChange: Story = {
  withPassword: {
    async accept(app, tx, { subject, target, passwordHash, createdAt }, visitor) {
      const moved = subject ? await findUser(tx, { id: subject }) : null
      if (!moved || !createdAt) return refuse('ended')

      await removeAddedSince(app, tx, moved, createdAt)
      const user = await updateUser(tx, moved, { email: target, passwordHash: null })
      await app.sessions.end(tx, user.id)
      for (const whose of [{ subject: user.id }, { target }, { target: moved.email }]) {
        await endPending(tx, whose)
      }
      await announce(app, tx, user, 'email-change-undone', visitor)
      return admit(app, tx, user, visitor, {
        way: 'signed-in-mail',
        redirectTo: null,
        passwordHash,
      })
    },
  },
}
