// Approving a verification of the API. It makes no account and no session.
import { refuse } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { recordApproval } from '~/verification/api-requests'
import { lockFor } from '~/verification/rows'
import type { Services } from '../services'
import type { Story } from '../story'
import { reportApproved } from './events'
import {
  checkOpen,
  descriptionOf,
  findVerification,
  hostedPath,
  viewVerification,
  type Viewed,
} from './verification'

async function approve(app: Services, tx: Tx, id: string, by: 'code' | 'link'): Promise<Viewed> {
  await recordApproval(tx, id, by)
  await reportApproved(app, tx, id, by)
  return viewVerification(app, tx, id)
}

/** Succeeds once, however many callers have the right code. */
export async function checkVerification(
  app: Services,
  id: string,
  code: string,
  keyId?: string,
): Promise<Viewed> {
  const found = await app.db.read((tx) => findVerification(app, tx, id, keyId))
  if (!found.ok) return found
  const checked = checkOpen(found.issued) ?? (await app.verifier.checkCodeFor(found.issued, code))
  if (!checked.ok) return checked
  return app.db.write(async (tx) => {
    const spent = await app.verifier.spend(tx, checked)
    if (spent.ok) return approve(app, tx, id, 'code')
    return spent.reason === 'ended' ? refuse('cancelled') : spent
  }, lockFor(checked.issued))
}

/** Only its link comes this way. A typed code comes by `checkVerification`. */
export const api: Story = {
  wordsOf: descriptionOf,

  async accept(app, tx, { id, redirectTo }) {
    const approved = await approve(app, tx, id, 'link')
    return approved.ok
      ? { ok: true, next: redirectTo ?? hostedPath({ id, language: null }) }
      : approved
  },
}
