// Ends what a way in or an inbox has opened, once the account no longer has it.
import type { Opener } from '~/accounts/sessions'
import type { Tx } from '~/db/database'
import { forgetTheseBrowsers } from '~/verification/known-browsers'
import { emitSignedOut } from '../team/events'
import type { Services, Visitor } from '../services'
import type { Owner } from '../session'

/** Ends those sessions, except the owner's own. Their browsers count as new again. */
export async function endSessionsOpenedBy(
  app: Services,
  tx: Tx,
  { user, session }: Owner,
  visitor: Visitor,
  openers: Opener[],
): Promise<void> {
  const ended = []
  for (const opener of openers) ended.push(await app.sessions.endOpenedBy(tx, opener, session))
  const browsers = ended.flat()
  if (browsers.length === 0) return
  await forgetTheseBrowsers(tx, user.id, browsers, visitor.browser)
  await emitSignedOut(app, tx, user, { everywhere: false })
}
