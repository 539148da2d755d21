// Every sign-in ends here, once all its factors are passed.
import { recordActivity } from '~/accounts/activity'
import { recordChange } from '~/accounts/earlier-values'
import type { FirstFactor } from '~/accounts/sessions'
import { giveUsernames } from '~/accounts/usernames'
import { needsInbox, updateUser, type User } from '~/accounts/users'
import { isEmpty } from '~/base/objects'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { missingFields } from '~/input/fields/values'
import { journeyUrl } from '~/input/journey'
import { checkCanSignIn } from '../rules/address-policy'
import { markEnabled } from '../changes/enable'
import { markVerified, offerToRemoveAuthenticator } from '../changes/verify-address'
import { fieldsOf } from '../team/fields'
import { checkHookAllows, toHookUser } from '../team/hooks'
import { isPasskeyOfferDue, makePasskeyOffer } from './passkey-offer'
import { HOME } from '../rules/pages'
import { checkStepsDone, viaRequiredSteps } from '../rules/required-steps'
import { noteBrowser } from './known-browsers'
import { refuseIfPasskeysOnly } from '../rules/passkeys-only'
import { hasOpenedConsole } from '../rules/console'
import { listSettled } from '../rules/settled'
import type { Services, Step, Visitor } from '../services'
import { findSession } from '../session'
import { hasOtherWaysIn, replacePassword } from '../changes/set-password'
import { methods, type Entry, type Method } from './methods'

interface SignIn extends Omit<Entry, 'method'> {
  method: Method
  user: User
  visitor: Visitor
  strong: boolean
}

/** Opens a session, and ends the browser's earlier one. */
export async function openSession(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  entry: Entry,
): Promise<Step> {
  const strong = await isStrong(tx, user, entry)
  const signIn = { ...entry, method: methods[entry.method], user, visitor, strong }
  const refusal = await checkAllowed(app, tx, signIn)
  if (refusal) return refusal
  // This comes first, since it reads the browser's earlier session, which the next steps end.
  const offersPasskey = await offersPasskeyNow(app, tx, signIn)
  await recordSignIn(app, tx, signIn)
  const sessionToken = await startSession(app, tx, signIn)
  const session =
    user.unverifiedSince && entry.secondFactor && (await app.sessions.find(tx, sessionToken))
  if (session) await offerToRemoveAuthenticator(app, tx, user, session, visitor)
  const next = await chooseDestination(app, tx, signIn, sessionToken, offersPasskey)
  return { ok: true, next, sessionToken }
}

async function isStrong(tx: Tx, user: User, { method, waysIn = [] }: Entry): Promise<boolean> {
  if (!methods[method].strong) return false
  return (await listSettled(tx, user.id, waysIn)).length === waysIn.length
}

async function checkAllowed(
  app: Services,
  tx: Tx,
  { user, visitor, method }: SignIn,
): Promise<Refusal | undefined> {
  const refusal =
    checkCanSignIn(app, user) ??
    (method.despitePasskeysOnly ? undefined : await refuseIfPasskeysOnly(app, tx, user))
  if (refusal) return refusal
  // A passkey does not verify an address, but it does stand in for a second factor.
  const isEnough = method.proof === 'inbox' || (method.strong && !user.unverifiedSince)
  if (needsInbox(user) && !isEnough) return refuse('signed-out')
  if (!method.hookName || !app.config.hooks.beforeSignIn) return undefined
  const input = { user: await toHookUser(app, tx, user), method: method.hookName }
  return checkHookAllows(app, tx, 'beforeSignIn', input, visitor)
}

async function offersPasskeyNow(app: Services, tx: Tx, signIn: SignIn): Promise<boolean> {
  const { user, visitor, method, passwordHash, secondFactor } = signIn
  if (!method.offersPasskey || passwordHash || secondFactor === 'remembered') return false
  return isPasskeyOfferDue(app, tx, user, visitor)
}

/** Writes to the account what this sign-in has changed. */
async function recordSignIn(app: Services, tx: Tx, signIn: SignIn): Promise<void> {
  const { visitor, method, passwordHash } = signIn
  const passedTwo = signIn.secondFactor === 'second-factor'
  // Its imported ban has ended, or it would have been refused.
  if (signIn.user.disabledAt) await markEnabled(app, tx, signIn.user)
  if (signIn.user.factorLostAt) await updateUser(tx, signIn.user, { factorLostAt: null })
  // An imported authenticator is asked for only after the imported password.
  const user = signIn.user.unverifiedSince
    ? await markVerified(app, tx, signIn.user, visitor, signIn.gavePassword || passedTwo)
    : signIn.user
  if (passwordHash) await replacePassword(app, tx, user, passwordHash, visitor)
  await recordActivity(tx, user.id, passedTwo ? 'signed-in-two-factor' : method.activity, visitor)
  await noteBrowser(app, tx, user, visitor, !!method.reportsNewBrowser)
  // An import that is still running has not named its accounts yet.
  if (!user.username) await giveUsernames(tx, [{ ...user, plain: !!user.importedAt }])

  // An account without a language gets this browser's, but not after just a password, which may be stolen.
  const mayBeStolen = !passedTwo && (method.proof === 'password' || method.proof === 'provider')
  if (user.language || mayBeStolen) return
  await recordChange(tx, signIn, 'language', null)
  await updateUser(tx, user, { language: visitor.t.language })
}

function lacksFields(app: Services, user: User): boolean {
  return !isEmpty(missingFields(app.config.fields, fieldsOf(app, user)))
}

/** Stores the session, and returns its token. */
async function startSession(app: Services, tx: Tx, signIn: SignIn): Promise<string> {
  const { user, visitor, method, secondFactor, strong, waysIn = [] } = signIn
  // Signing in again, as a change in the console requires, does not close the console.
  const earlier = await findSession(app, tx, visitor)
  const openedConsole = earlier?.user.id === user.id && hasOpenedConsole(earlier)
  const token = await app.sessions.start(tx, user.id, visitor, {
    proof: secondFactor ?? method.proof,
    firstFactor: secondFactor ? (method.proof as FirstFactor) : null,
    provedEmail: method.proof === 'inbox' ? user.email : null,
    strong,
    waysIn,
    askedFields: lacksFields(app, user),
    openedConsole,
  })
  if (visitor.sessionToken) await app.sessions.replace(tx, visitor.sessionToken, token, user.id)
  return token
}

/** Chooses the page after a reset. A thief's passkey or linked account outlasts one, so it lists those. */
async function pageAfterReset(
  app: Services,
  tx: Tx,
  { user, redirectTo }: SignIn,
): Promise<string> {
  const hasOthers = await hasOtherWaysIn(tx, user.id)
  return redirectTo && !hasOthers
    ? redirectTo
    : journeyUrl(app.site, HOME, { redirectTo }, { done: 'reset' })
}

async function chooseDestination(
  app: Services,
  tx: Tx,
  signIn: SignIn,
  sessionToken: string,
  offersPasskey: boolean,
): Promise<string> {
  const { user, passwordHash, redirectTo } = signIn
  const next = passwordHash
    ? await pageAfterReset(app, tx, signIn)
    : (redirectTo ?? app.config.home)
  // Most sites require no step, and are spared the query.
  const { secondFactorFor, passkeyFor } = app.policy
  const mayHaveSteps = lacksFields(app, user) || secondFactorFor.length + passkeyFor.length > 0
  const session = mayHaveSteps && (await app.sessions.find(tx, sessionToken))
  if (session && checkStepsDone(app, session)) return viaRequiredSteps(app, session, next)
  return offersPasskey ? makePasskeyOffer(app, tx, user, next) : next
}
