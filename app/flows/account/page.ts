// The account page: what it shows, the name, the sessions and the download.
import { recordActivity } from '~/accounts/activity'
import { recordChange } from '~/accounts/earlier-values'
import { disconnectClient } from '~/accounts/openid/grants'
import { updateUser } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { asProperty, fromStored } from '~/input/fields/values'
import {
  forgetBrowsers,
  forgetTheseBrowsers,
  listKnownBrowsers,
} from '~/verification/known-browsers'
import { recordAndNotify } from '../changes/record-and-notify'
import { describeAccount, type Account } from '../rules/describe-account'
import { areAllChangesFrom } from '../rules/open-changes'
import { isPasskeysOnly } from '../rules/passkeys-only'
import { hasPassword } from '../rules/password-policy'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn, type Need } from '../session'
import { emitSignedOut, withUpdateEvent } from '../team/events'
import { runInTransaction } from '../team/hooks'

const ACTIVITY_SHOWN = 10
const SESSIONS_SHOWN = 50

export interface AccountView {
  account: Account
  /** Which of the sessions is the visitor's. */
  sessionId: string
  /** The account lists only those that were used last. */
  hasMoreSessions: boolean
  strongSession: boolean
  lacksFields: boolean
  hasPassword: boolean
  passkeysOnly: boolean
  knowsOtherBrowsers: boolean
  /** This browser made all of the account's open changes. */
  madeChangesHere: boolean
}

export function viewAccount(
  app: Services,
  visitor: Visitor,
  need: Need = 'signed-in',
): Promise<Outcome<AccountView>> {
  return app.db.read(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, need)
    if (!owner.ok) return owner
    const account = await describeAccount(
      app,
      tx,
      owner.user,
      visitor.t,
      ACTIVITY_SHOWN,
      SESSIONS_SHOWN + 1,
    )
    const passkeysOnly = await isPasskeysOnly(app, tx, owner.user)
    const browsers = await listKnownBrowsers(tx, owner.user.id)
    const hasMoreSessions = account.sessions.splice(SESSIONS_SHOWN).length > 0
    account.sessions.sort((a, b) => +(b.id === owner.session.id) - +(a.id === owner.session.id))
    for (const open of account.openChanges) open.email = displayAddress(open.email)
    return {
      ok: true,
      account: { ...account, email: displayAddress(account.email) },
      madeChangesHere:
        account.openChanges.length === 0 ||
        (await areAllChangesFrom(tx, owner.user.id, visitor.browser)),
      sessionId: owner.session.id,
      hasMoreSessions,
      strongSession: owner.session.strong,
      lacksFields: owner.session.lacksFields,
      hasPassword: hasPassword(app, owner.user) && !passkeysOnly,
      passkeysOnly,
      knowsOtherBrowsers: browsers.some(({ browser }) => browser !== visitor.browser),
    }
  })
}

export function changeName(app: Services, visitor: Visitor, name: string | null): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user, session }) => {
    await recordChange(tx, session, 'name', user.name)
    await withUpdateEvent(app, tx, user, () => updateUser(tx, user, { name }))
    return { ok: true }
  })
}

/** Ends one other session, or without an id all the others. Their browsers count as new again. */
export function endOtherSessions(app: Services, visitor: Visitor, only?: string): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, { user, session }) => {
    let ended: number
    if (only === undefined) {
      ended = await app.sessions.end(tx, user.id, { except: session.id })
      await forgetBrowsers(tx, user.id, visitor.browser)
    } else {
      const browsers = await app.sessions.endOne(tx, only, session)
      await forgetTheseBrowsers(tx, user.id, browsers, visitor.browser)
      ended = browsers.length
    }
    if (ended === 0) return { ok: true }
    await recordAndNotify(app, tx, user, 'sessions-ended', visitor)
    await emitSignedOut(app, tx, user, { everywhere: false })
    return { ok: true }
  })
}

/** Ends the tokens that an OpenID client holds for the account. */
export function disconnectApp(app: Services, visitor: Visitor, clientId: string): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user }) => {
    if (await disconnectClient(tx, user.id, clientId))
      await recordActivity(tx, user.id, 'app-disconnected', visitor)
    return { ok: true }
  })
}

export function downloadData(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<{ account: object }>> {
  return asOwner(app, visitor, 'recent', async (tx, { user }) => {
    await recordAndNotify(app, tx, user, 'data-downloaded', visitor)
    const added = (await runInTransaction(app, tx, 'exportData', user)) as object | undefined
    const account = await describeAccount(app, tx, user, visitor.t)
    // Also those that are no longer declared, since they are still kept.
    const fields = asProperty({ ...account.fields, ...fromStored(user.fieldValues) })
    const knownBrowsers = (await listKnownBrowsers(tx, user.id)).map(
      ({ signedInAt, rememberedAt }) => ({ signedInAt, rememberedAt }),
    )
    return { ok: true, account: { ...account, knownBrowsers, ...fields, ...added } }
  })
}
