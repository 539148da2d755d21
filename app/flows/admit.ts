// Every way in ends here, so none can skip the second factor.
import { recordActivity, type ActivityKind } from '~/accounts/activity'
import { recordChange } from '~/accounts/earlier-values'
import type { FirstFactor, SessionProof } from '~/accounts/sessions'
import { giveUsername } from '~/accounts/usernames'
import { findUser, updateUser, type User } from '~/accounts/users'
import { isEmpty } from '~/base/objects'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { missingFields } from '~/input/fields/values'
import { withQuery } from '~/input/redirect'
import type { NewGrant } from '~/verification/grants'
import { isAllowed, notAllowed } from './address-policy'
import { fieldsOf } from './fields/store'
import { checkHookAllows, toHookUser } from './hooks'
import { isPasskeyOfferDue, makePasskeyOffer } from './joining/passkey-offer'
import { grantPage, HOME, SECOND_FACTOR_PAGE } from './journey/pages'
import { checkStepsDone, viaRequiredSteps } from './journey/required-steps'
import { findSkipped, noteBrowser } from './known-browsers'
import { checkOtherWaysOn } from './passkeys-only/policy'
import type { Services, Step, Visitor } from './services'
import { replacePassword, setPassword } from './set-password'

/** What each way in proves. Any other counts as a password, the weakest. */
const proofs: Partial<Record<ActivityKind, SessionProof>> = {
  'signed-up': 'inbox',
  'signed-in-mail': 'inbox',
  'signed-up-provider': 'provider',
  'signed-in-provider': 'provider',
  'signed-in-passkey': 'passkey',
  'signed-in-two-factor': 'second-factor',
  'signed-in-recovery-code': 'recovery-code',
}

const SIGNUPS: ActivityKind[] = ['signed-up', 'signed-up-provider']

/** Every other way takes only what can be typed, or a provider's word, and opens a weak session. */
const STRONG_WAYS: ActivityKind[] = ['signed-in-passkey', ...SIGNUPS]

export interface Entry {
  way: ActivityKind
  /** The keys of the passkey, linked account, authenticator or recovery codes that were used. */
  waysIn?: string[]
  redirectTo: string | null
  /** A new password. It is set only once every factor is passed. */
  passwordHash?: string | null
  /** Set if the way is a second factor. */
  firstFactor?: FirstFactor
  /** Set when the session follows a take-back, whose result the owner should see first. */
  takenBack?: boolean
  /** Set if this browser gave the password of an imported account, and then proved its address. */
  gavePassword?: boolean
  /** Set if this browser skips the authenticator. */
  remembered?: boolean
}

/** The account a proof was issued for, provided that it still has the address that was proved. */
export async function provedUser(
  tx: Tx,
  { subject, target }: { subject: string | null; target: string },
): Promise<User | undefined> {
  const user = await findUser(tx, { id: subject })
  return user?.email === target ? user : undefined
}

export function checkCanSignIn(app: Services, user: User): Refusal | undefined {
  if (user.disabledAt) return refuse('disabled')
  return isAllowed(app.policy, user.email) ? undefined : notAllowed(app.policy)
}

/** After a first factor: a session, or the way to the second factor if the account has one. */
export async function admit(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  entry: Entry,
): Promise<Step> {
  if (!user.authenticatorSince) return openSession(app, tx, user, visitor, entry)
  const refusal = await checkOtherWaysOn(app, tx, user)
  if (refusal) return refusal
  // A new password is a sensitive change.
  const skipped = !entry.passwordHash && (await findSkipped(app, tx, user, visitor))
  if (skipped) {
    const waysIn = [...(entry.waysIn ?? []), skipped]
    return openSession(app, tx, user, visitor, { ...entry, waysIn, remembered: true })
  }
  const proof = proofs[entry.way]
  return askForSecondFactor(app, tx, user, visitor, {
    proof: proof === 'inbox' || proof === 'provider' ? proof : 'password',
    waysIn: entry.waysIn?.join(' '),
    redirectTo: entry.redirectTo,
    passwordHash: entry.passwordHash ?? undefined,
  })
}

/** Sends the browser to the second-factor page. `pending` is what to carry on with afterwards. */
export async function askForSecondFactor(
  app: Services,
  tx: Tx,
  user: User,
  { browser }: Visitor,
  pending: Pick<
    NewGrant,
    'proof' | 'waysIn' | 'redirectTo' | 'passwordHash' | 'takeBackId' | 'leftOut'
  >,
): Promise<Step> {
  const refusal = checkCanSignIn(app, user)
  if (refusal) return refusal
  const whose = { target: user.email, subject: user.id, browser }
  const grant = await app.grants.give(tx, { ...pending, ...whose, purpose: 'second-factor' })
  return { ok: true, next: grantPage(SECOND_FACTOR_PAGE, grant) }
}

/**
 * In the other system, anyone could have chosen a password and a phone for an address that it never
 * verified. They stay if the owner of the inbox has shown that the old account was theirs.
 */
async function markVerified(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  { wasOwners, setsPassword }: { wasOwners: boolean; setsPassword: boolean },
): Promise<void> {
  const noPhone = { phone: null, phoneSince: null }
  await updateUser(tx, user, { unverifiedSince: null, ...(wasOwners ? {} : noPhone) })
  if (wasOwners || setsPassword || !user.passwordHash) return
  await setPassword(app, tx, user, null)
  await recordActivity(tx, user.id, 'imported-password-dropped', visitor)
}

async function askHook(
  app: Services,
  tx: Tx,
  user: User,
  first: SessionProof,
  visitor: Visitor,
): Promise<Refusal | undefined> {
  if (!app.config.hooks.beforeSignIn) return undefined
  const isSecond = first === 'second-factor' || first === 'remembered'
  const method = first === 'inbox' ? 'email' : isSecond ? 'password' : first
  const input = { user: await toHookUser(app, tx, user), method } as const
  return checkHookAllows(app, tx, 'beforeSignIn', input, visitor)
}

/** After all factors. The browser's earlier session, if it had one, ends. */
export async function openSession(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  entry: Entry,
): Promise<Step> {
  const { way, waysIn = [], redirectTo, passwordHash, firstFactor, takenBack, remembered } = entry
  const proof = proofs[way] ?? 'password'
  // A take-back has asked for what the account took before the change.
  const isAlwaysOn = proof === 'passkey' || proof === 'recovery-code' || takenBack
  const refusal =
    checkCanSignIn(app, user) ?? (isAlwaysOn ? undefined : await checkOtherWaysOn(app, tx, user))
  if (refusal) return refusal
  const first = firstFactor ?? proof
  const refusedByHook = !SIGNUPS.includes(way) && (await askHook(app, tx, user, first, visitor))
  if (refusedByHook) return refusedByHook
  if (user.unverifiedSince) {
    if (first !== 'inbox') return refuse('signed-out')
    const wasOwners = entry.gavePassword || proof === 'second-factor'
    await markVerified(app, tx, user, visitor, { wasOwners, setsPassword: !!passwordHash })
  }
  const isPlainSignIn = way !== 'signed-up' && first !== 'provider' && !passwordHash && !takenBack
  const offerDue = isPlainSignIn && !remembered && (await isPasskeyOfferDue(app, tx, user, visitor))
  const hasOtherWaysIn =
    passwordHash && (await replacePassword(app, tx, user, passwordHash, visitor))
  await recordActivity(tx, user.id, way, visitor)
  const inboxKnows = first === 'inbox' || !!takenBack || SIGNUPS.includes(way)
  await noteBrowser(app, tx, user, visitor, inboxKnows)
  if (!user.username) await giveUsername(tx, user)

  const strong = STRONG_WAYS.includes(way)
  // An account without a language gets this browser's, but not after just a password, which may be stolen.
  if (!user.language && proof !== 'password' && proof !== 'provider') {
    await recordChange(tx, { user, strong }, 'language', null)
    await updateUser(tx, user, { language: visitor.t.language })
  }
  const provedEmail = first === 'inbox' ? user.email : null
  const askedFields = !isEmpty(missingFields(app.config.fields, fieldsOf(app, user)))
  const sessionToken = await app.sessions.start(tx, user.id, visitor, {
    proof: remembered ? 'remembered' : proof,
    firstFactor: remembered ? (proof as FirstFactor) : (firstFactor ?? null),
    provedEmail,
    strong,
    waysIn,
    askedFields,
  })
  if (visitor.sessionToken)
    await app.sessions.replace(tx, visitor.sessionToken, sessionToken, user.id)
  // A reset does not lock out a thief's passkey or linked account, so the owner is shown them first.
  const showsAccount = hasOtherWaysIn || (passwordHash && !redirectTo)
  const review = showsAccount && withQuery(HOME, { done: 'reset', redirectTo })
  const next = review || (redirectTo ?? app.config.home)
  const { secondFactorFor, passkeyFor } = app.policy
  const mayHaveSteps = askedFields || secondFactorFor.length + passkeyFor.length > 0
  const session = mayHaveSteps && (await app.sessions.find(tx, sessionToken))
  if (session && checkStepsDone(app, session))
    return { ok: true, next: viaRequiredSteps(app, session, next), sessionToken }
  return { ok: true, next: offerDue ? await makePasskeyOffer(tx, user, next) : next, sessionToken }
}
