// The page between a first factor and the session.
import { isRecoveryCode, spendRecoveryCode } from '~/accounts/recovery-codes'
import { countAttempt, forgetAttempts } from '~/accounts/slowdown'
import type { User } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import type { Grant, Tx } from '~/db/database'
import { openSession, provedUser } from './admit'
import { announce } from './announce'
import type { Services, Step, Visitor } from './services'

type PendingSignIn = Outcome<{ grant: Grant; user: User }>

async function findPendingSignIn(
  app: Services,
  tx: Tx,
  { browser }: Visitor,
  id?: string,
): Promise<PendingSignIn> {
  const grant = await app.grants.find(tx, { browser, purpose: 'second-factor', id })
  const user = grant && (await provedUser(tx, grant))
  return grant && user ? { ok: true, grant, user } : refuse('expired')
}

async function pass(
  app: Services,
  tx: Tx,
  grant: Grant,
  user: User,
  visitor: Visitor,
): Promise<Step> {
  await app.grants.spend(tx, grant)
  await app.db.evenIfRefused(tx, (tx) => forgetAttempts(tx, 'authenticator', user.id))
  return openSession(app, tx, user, visitor, { ...grant, way: 'signed-in-two-factor' })
}

export async function viewSecondFactor(
  app: Services,
  visitor: Visitor,
  id?: string,
): Promise<Outcome<{ id: string; setsPassword: boolean }>> {
  const waiting = await app.db.read((tx) => findPendingSignIn(app, tx, visitor, id))
  if (!waiting.ok) return waiting
  return { ok: true, id: waiting.grant.id, setsPassword: waiting.grant.passwordHash !== null }
}

function enterRecoveryCode(
  app: Services,
  visitor: Visitor,
  code: string,
  id?: string,
): Promise<Step> {
  return app.db.write(async (tx) => {
    const waiting = await findPendingSignIn(app, tx, visitor, id)
    if (!waiting.ok) return waiting
    const { grant, user } = waiting
    if (!(await spendRecoveryCode(tx, user.id, code))) return refuse('recovery-code-wrong')
    await announce(app, tx, user, 'recovery-code-used', visitor)
    return pass(app, tx, grant, user, visitor)
  })
}

/** Takes a code from the authenticator app or a recovery code. */
export async function enterSecondFactor(
  app: Services,
  visitor: Visitor,
  code: string,
  id?: string,
): Promise<Step> {
  if (isRecoveryCode(code)) return enterRecoveryCode(app, visitor, code, id)

  const attempt = await app.db.write(async (tx) => {
    const waiting = await findPendingSignIn(app, tx, visitor, id)
    if (!waiting.ok) return waiting
    const authenticator = await app.authenticators.findActive(tx, waiting.user.id)
    if (!authenticator) return refuse('expired')
    if (!app.authenticators.isWellFormed(authenticator, code)) return refuse('factor-shape')
    const counted = await countAttempt(tx, 'authenticator', waiting.user.id)
    return counted.ok ? { ...waiting, ...counted, authenticator } : counted
  })
  if (!attempt.ok) return attempt
  const checked = await app.authenticators.check(attempt.authenticator, code)

  return app.db.write(async (tx) => {
    const waiting = await findPendingSignIn(app, tx, visitor, attempt.grant.id)
    if (
      checked.ok &&
      waiting.ok &&
      (await app.authenticators.accept(tx, attempt.authenticator, checked.step))
    ) {
      return pass(app, tx, waiting.grant, waiting.user, visitor)
    }
    if (!waiting.ok) return waiting
    if (attempt.startsWaits) {
      await app.db.evenIfRefused(tx, (tx) =>
        announce(app, tx, waiting.user, 'authenticator-guessed', visitor),
      )
    }
    return checked.ok ? refuse('factor-reused') : checked
  })
}
