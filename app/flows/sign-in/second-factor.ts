// Asks for the second factor, between a first factor and the session.
import { listPasskeys, updatePasskey, type Passkey } from '~/accounts/passkeys'
import {
  countRecoveryCodes,
  isRecoveryCode,
  setIdOf,
  spendRecoveryCode,
} from '~/accounts/recovery-codes'
import type { FirstFactor } from '~/accounts/sessions'
import {
  authenticatorSlowdown,
  countAttempt,
  forgetAttempts,
  takeBackSlowdown,
} from '~/accounts/slowdown'
import { findUser, type User } from '~/accounts/users'
import { spendChallenge } from '~/accounts/webauthn'
import { refuse, type Outcome } from '~/base/outcome'
import type { Grant, Tx } from '~/db/database'
import { journeyUrl, type Journey } from '~/input/journey'
import type { Authenticator } from '~/verification/authenticators'
import { rememberBrowser } from '~/verification/known-browsers'
import { provedUser } from '../admission/admit'
import { openSession } from '../admission/open-session'
import { completeTakeBack } from '../admission/take-back'
import { recordAndNotify } from '../changes/record-and-notify'
import { findClientName } from '../codes/resume'
import { findProgress, type Standing } from '../codes/standing'
import { planTakeBack, type TakeBackPlan } from '../rules/take-back-plan'
import type { Services, Step, Visitor } from '../services'
import { wayInKey } from '../ways-in/keys'

interface PendingSignIn {
  grant: Grant
  user: User
  /** Set for a take-back, which asks for the factors in its snapshot instead of the present ones. */
  plan?: TakeBackPlan
}

export interface SecondFactorPage {
  id: string
  /** The length of its codes. An imported key may have longer ones than ours. */
  digits?: number
  setsPassword: boolean
  takesBack: boolean
  /** For how long this browser can choose to skip the authenticator. */
  rememberDays?: number
  asksFor: TakeBackPlan['asksFor']
  clientName?: string
}

function findGrant(
  app: Services,
  tx: Tx,
  { browser }: Visitor,
  id?: string,
): ReturnType<Services['grants']['find']> {
  return app.grants.find(tx, { browser, purpose: 'second-factor', id })
}

async function findPendingSignIn(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  id?: string,
): Promise<Outcome<PendingSignIn>> {
  const grant = await findGrant(app, tx, visitor, id)
  if (!grant) return refuse('expired')
  const plan = grant.takeBackId ? await planTakeBack(app, tx, grant.takeBackId) : undefined
  const user = grant.takeBackId ? plan?.user : await provedUser(tx, grant)
  return user ? { ok: true, grant, user, plan } : refuse('expired')
}

async function findAuthenticator(
  app: Services,
  tx: Tx,
  { user, plan }: PendingSignIn,
): Promise<Authenticator | null> {
  if (!plan) return app.authenticators.findActive(tx, user.id)
  const authenticator = plan.asksFor === 'authenticator' ? plan.snapshot.authenticator : null
  return authenticator && app.authenticators.findById(tx, authenticator.id)
}

function asksForPasskey({ plan }: PendingSignIn): boolean {
  return plan?.asksFor === 'passkey' || plan?.asksFor === 'passkey-alone'
}

function slowdownOf({
  grant,
  user,
  plan,
}: PendingSignIn): ReturnType<typeof authenticatorSlowdown> {
  if (plan) return takeBackSlowdown(user.id, grant.target)
  return authenticatorSlowdown(user.id, grant.proof === 'inbox' ? grant.target : undefined)
}

/** Opens the session. `passed` is the key of the authenticator, the recovery codes or the passkey. */
async function finishSignIn(
  app: Services,
  tx: Tx,
  pending: PendingSignIn,
  passed: string,
  visitor: Visitor,
): Promise<Step> {
  const { grant, user, plan } = pending
  await app.grants.spend(tx, grant)
  await app.db.evenIfRefused(tx, (tx) => forgetAttempts(tx, ...slowdownOf(pending)))
  if (plan) {
    const choices = { passwordHash: grant.passwordHash, leftOut: grant.leftOut?.split(' ') }
    return completeTakeBack(app, tx, plan, choices, visitor, passed)
  }
  return openSession(app, tx, user, visitor, {
    method: grant.proof as FirstFactor,
    secondFactor: 'second-factor',
    waysIn: grant.waysIn ? [grant.waysIn, passed] : [passed],
    redirectTo: grant.redirectTo,
    passwordHash: grant.passwordHash,
  })
}

export function viewSecondFactor(
  app: Services,
  visitor: Visitor,
  journey: Journey,
  id?: string,
): Promise<Outcome<SecondFactorPage> & { standing?: Standing }> {
  return app.db.read(async (tx) => {
    const pending = await findPendingSignIn(app, tx, visitor, id)
    if (!pending.ok) return { ...pending, standing: await findProgress(app, tx, visitor, journey) }
    const { grant, plan } = pending
    return {
      ok: true,
      id: grant.id,
      digits: (await findAuthenticator(app, tx, pending))?.digits,
      setsPassword: grant.passwordHash !== null,
      takesBack: plan !== undefined,
      rememberDays: plan ? undefined : app.policy.rememberBrowserDays,
      asksFor: plan?.asksFor,
      clientName: await findClientName(tx, grant.redirectTo),
    }
  })
}

function enterRecoveryCode(
  app: Services,
  visitor: Visitor,
  code: string,
  id?: string,
): Promise<Step> {
  return app.db.write(async (tx) => {
    const pending = await findPendingSignIn(app, tx, visitor, id)
    if (!pending.ok) return pending
    const { user, plan } = pending
    if (plan?.asksFor === 'passkey-alone') return refuse('passkey-not-from-before')
    const spent = await spendRecoveryCode(tx, user.id, code, plan?.snapshot.recoveryCodeIds)
    if (!spent) return refuse('recovery-code-wrong')
    const passed = wayInKey('recovery-codes', setIdOf(spent))
    const step = await finishSignIn(app, tx, pending, passed, visitor)
    // The notice comes last, since a take-back changes the address and the language, and closes its link.
    const now = step.ok && (await findUser(tx, { id: user.id }))
    if (now) await recordAndNotify(app, tx, now, 'recovery-code-used', visitor)
    if (!step.ok || plan || (await countRecoveryCodes(tx, user.id)) > 0) return step
    return { ...step, next: journeyUrl(app.site, '/account/two-factor', { redirectTo: step.next }) }
  })
}

/** Checks a passkey for a take-back. It must be from before the change, and may have been removed since. */
export async function enterPasskey(
  app: Services,
  visitor: Visitor,
  credential: { id: string },
  id?: string,
): Promise<Step> {
  async function findBoth(tx: Tx): Promise<Outcome<PendingSignIn & { passkey: Passkey }>> {
    const pending = await findPendingSignIn(app, tx, visitor, id)
    if (!pending.ok) return pending
    const ids = asksForPasskey(pending) ? pending.plan?.snapshot.passkeyIds : []
    const passkeys = await listPasskeys(tx, pending.user.id, ids ?? [])
    const passkey = passkeys.find((one) => one.id === credential.id)
    return passkey ? { ...pending, passkey } : refuse('passkey-not-from-before')
  }
  const found = await app.db.read(findBoth)
  if (!found.ok) return found
  const checked = await app.webauthn.checkSignIn(credential, found.passkey, visitor.browser)
  if (!checked.ok) return checked
  return app.db.write(async (tx) => {
    const pending = await findBoth(tx)
    if (!pending.ok) return pending
    if (!(await spendChallenge(tx, checked.challenge))) return refuse('passkey-refused')
    const { passkey } = pending
    const step = await finishSignIn(app, tx, pending, wayInKey('passkey', passkey.id), visitor)
    await updatePasskey(tx, passkey, { counter: checked.counter, lastUsedAt: new Date() })
    return step
  })
}

/** Takes a code from the authenticator app or a recovery code. */
export async function enterSecondFactor(
  app: Services,
  visitor: Visitor,
  code: string,
  id?: string,
  remember?: boolean,
): Promise<Step> {
  if (isRecoveryCode(code)) return enterRecoveryCode(app, visitor, code, id)

  const grant = await app.db.read((tx) => findGrant(app, tx, visitor, id))
  if (!grant) return refuse('expired')
  // A take-back concerns other addresses too, so one address's lock is not enough.
  const options = grant.takeBackId ? {} : { lock: grant.target }
  const attempt = await app.db.write(async (tx) => {
    const pending = await findPendingSignIn(app, tx, visitor, grant.id)
    if (!pending.ok) return pending
    if (asksForPasskey(pending)) return refuse('recovery-code-wrong')
    const authenticator = await findAuthenticator(app, tx, pending)
    if (!authenticator) return refuse('expired')
    if (!app.authenticators.isWellFormed(authenticator, code))
      return refuse('factor-shape', { count: authenticator.digits })
    const counted = await countAttempt(tx, ...slowdownOf(pending))
    return counted.ok ? { ...counted, authenticator } : counted
  }, options)
  if (!attempt.ok) return attempt
  const checked = await app.authenticators.check(attempt.authenticator, code)

  return app.db.write(async (tx) => {
    const pending = await findPendingSignIn(app, tx, visitor, grant.id)
    if (!pending.ok) return pending
    const authenticator = await findAuthenticator(app, tx, pending)
    if (authenticator?.id !== attempt.authenticator.id) return refuse('expired')
    if (checked.ok && (await app.authenticators.accept(tx, authenticator, checked.step))) {
      const passed = wayInKey('authenticator', authenticator.id)
      const step = await finishSignIn(app, tx, pending, passed, visitor)
      if (remember && app.policy.rememberBrowserDays)
        await rememberBrowser(tx, pending.user.id, visitor.browser, authenticator.id)
      return step
    }

    if (attempt.startsWaits) {
      await app.db.evenIfRefused(tx, (tx) =>
        recordAndNotify(app, tx, pending.user, 'authenticator-guessed', visitor),
      )
    }
    return checked.ok ? refuse('factor-reused') : checked
  }, options)
}
