// Lets a remembered browser skip the authenticator, and reports a new browser to the owner.
import type { User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import { DAY } from '~/base/time'
import type { Tx } from '~/db/database'
import * as browsers from '~/verification/known-browsers'
import { recordAndNotify } from '../changes/record-and-notify'
import type { Services, Visitor } from '../services'
import { asOwner, findSession, findSignedIn } from '../session'
import { wayInKey } from '../ways-in/keys'

/** Lists the remembered browsers, with the key of the authenticator that they skip. */
export async function findRemembered(
  app: Services,
  tx: Tx,
  user: User,
): Promise<{ browsers: string[]; key?: string }> {
  const days = app.policy.rememberBrowserDays
  const active = days && (await app.authenticators.findActive(tx, user.id))
  if (!active) return { browsers: [] }
  const key = wayInKey('authenticator', active.id)
  return { key, browsers: await browsers.listRemembered(tx, user.id, active.id, days * DAY) }
}

/** Returns the authenticator's key if this sign-in may skip it. Confirming a session never may. */
export async function findSkipped(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
): Promise<string | undefined> {
  const remembered = await findRemembered(app, tx, user)
  if (!remembered.browsers.includes(visitor.browser)) return undefined
  return (await findSession(app, tx, visitor))?.user.id === user.id ? undefined : remembered.key
}

/** Records the browser as known. With `reportsNew`, it tells the owner if the browser was new. */
export async function noteBrowser(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  reportsNew: boolean,
): Promise<void> {
  const mayTell = app.policy.newBrowserNotices && reportsNew
  if (mayTell && !(await browsers.isKnownBrowser(tx, user.email, visitor.browser)))
    await recordAndNotify(app, tx, user, 'new-browser', visitor)
  await browsers.recordKnownBrowser(tx, user.id, visitor.browser)
}

/** Records the browser of a session that names none, and counts it as known. Only a request has its cookie. */
export async function adoptBrowser(app: Services, visitor: Visitor): Promise<void> {
  const session = await findSignedIn(app, visitor)
  if (!session || session.browser) return
  await app.db.write(
    async (tx) => {
      if (!(await findSession(app, tx, visitor))) return
      await app.sessions.recordBrowser(tx, session, visitor.browser)
      if (!(await browsers.isKnownBrowser(tx, session.user.email, visitor.browser)))
        await browsers.recordKnownBrowser(tx, session.user.id, visitor.browser)
    },
    { lock: session.user.email },
  )
}

export function askEverywhereAgain(app: Services, visitor: Visitor): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user }) => {
    await browsers.stopRemembering(tx, user.id)
    return { ok: true }
  })
}
