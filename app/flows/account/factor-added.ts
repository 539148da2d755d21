import type { Session } from '~/accounts/sessions'
import type { Tx } from '~/db/database'
import { lacksPasskeysOnly } from '../rules/passkeys-only'
import { needsSecondFactor } from '../rules/second-factor-policy'
import type { Services } from '../services'

/** Counts a new factor as passed. If the session was waiting for one, it gets a new token. */
export async function countAsPassed(
  app: Services,
  tx: Tx,
  session: Session,
  key: string,
): Promise<{ sessionToken?: string }> {
  const letsIn =
    (needsSecondFactor(app, session) && !session.passedSecondFactor) ||
    lacksPasskeysOnly(app, session)
  await app.sessions.recordFactorAdded(tx, session, key, letsIn)
  return letsIn ? { sessionToken: await app.sessions.renewToken(tx, session) } : {}
}
