// Release 0.1.0 mailed its links for a change of address without storing a snapshot.
import { hadAuthenticator } from '~/accounts/activity'
import { findOldestTakeBack, storeTakeBack, type Snapshot } from '~/accounts/take-backs'
import { findUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { listBareTakeBackLinks } from '~/verification/pending'
import type { Services } from '../services'
import { withoutWaysIn } from '../ways-in/all'
import { listLaterLinks } from '../changes/link-order'
import { closeLinks } from '../changes/take-back-links'
import { takeSnapshot } from '../changes/snapshot'

/** That release left later links open when the account returned to an address that had one. */
async function closeLinksAfterReturn(tx: Tx, email: string): Promise<void> {
  const oldest = await findOldestTakeBack(tx, email)
  if (oldest) await closeLinks(tx, await listLaterLinks(tx, oldest))
}

/** The ways in that are older than the link. If the authenticator was replaced since, it has the new one. */
async function snapshotAt(app: Services, tx: Tx, user: User, moment: Date): Promise<Snapshot> {
  const now = await takeSnapshot(app, tx, user)
  const then = await withoutWaysIn(tx, user.id, now, ({ since }) => !!since && since >= moment)
  if (then.authenticator || !(await hadAuthenticator(tx, user.id, moment))) return then
  return { ...then, authenticator: now.authenticator, recoveryCodeIds: now.recoveryCodeIds }
}

/**
 * Gives each such link a snapshot, before anything else can change.
 * It runs at every start and not in a migration, because with several servers an old one may still
 * mail a link after the first new one has migrated.
 */
export async function adoptOlderLinks(app: Services): Promise<void> {
  if ((await app.db.read(listBareTakeBackLinks)).length === 0) return
  await app.db.write(async (tx) => {
    const presentAddresses = new Set<string>()
    for (const { target, subject, ...link } of await listBareTakeBackLinks(tx)) {
      const user = await findUser(tx, { id: subject })
      if (!user) continue
      presentAddresses.add(user.email)
      await closeLinksAfterReturn(tx, target)
      await storeTakeBack(
        tx,
        {
          ...link,
          userId: user.id,
          email: target,
          change: 'email-changed',
          sessionId: link.id,
          waysIn: '',
          needsPasskey: false,
          browser: '',
          userAgent: '',
        },
        await snapshotAt(app, tx, user, link.createdAt),
      )
    }
    for (const email of presentAddresses) await closeLinksAfterReturn(tx, email)
  })
}
