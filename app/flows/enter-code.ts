// The code page: what it shows, and what a typed code does.
import { findUser } from '~/accounts/users'
import { SENDS } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import { until } from '~/base/time'
import type { Tx } from '~/db/database'
import { accentIn, displayAddress, suggestAddress } from '~/input/address'
import { withQuery } from '~/input/redirect'
import type { GrantPurpose } from '~/verification/grants'
import { purposes, type PurposeName } from '~/verification/purposes'
import { lockFor, type Issued } from '~/verification/rows'
import type { Proof } from '~/verification/verifier'
import { HOME, SECOND_FACTOR_PAGE } from './admit'
import { assess, type Assessment } from './assessment'
import { checkSecondFactorPassed, viaSecondFactor } from './joining/second-factor-policy'
import { findClientName } from './openid/resume'
import type { Services, Step, Visitor } from './services'
import { checkSignedIn, findSession } from './session'
import { stories } from './stories'

export interface CodePage extends Assessment {
  purpose: PurposeName
  target: string
  digits: number
  expiresInMs: number
  resendInMs: number
  /** The form that made the request, filled in. There is none if another app made it. */
  startOver?: string
  suggestion?: { address: string; url?: string }
  accent?: string
  /** Where to go, if this browser has already continued in another tab. */
  nextPage?: string
  clientName?: string
}

export function startOver({ purpose, redirectTo }: Issued, email?: string): string {
  return withQuery(stories[purpose].startsAt ?? '/login', { email, redirectTo })
}

/** A code that a signed-in account asked for works only in a session of that account. */
export async function checkSameAccount(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<Refusal | undefined> {
  if (!purposes[issued.purpose].forAccount) return undefined
  const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
  if (!owner.ok) return owner
  return owner.user.id === issued.subject ? undefined : refuse('other-account')
}

/** Disabling an account ends its codes. Whoever has the right code or link is told the cause. */
export async function explainEnded(tx: Tx, refusal: Refusal, issued?: Issued): Promise<Refusal> {
  if (refusal.reason !== 'ended' || !issued) return refusal
  return (await findUser(tx, { id: issued.subject }))?.disabledAt ? refuse('disabled') : refusal
}

/** Spends a code or link and does what it was for. */
export async function redeem(app: Services, tx: Tx, proof: Proof, visitor: Visitor): Promise<Step> {
  const { issued } = proof
  const spent =
    (await checkSameAccount(app, tx, issued, visitor)) ?? (await app.verifier.spend(tx, proof))
  if (!spent.ok) return explainEnded(tx, spent, issued)
  const story = stories[issued.purpose]
  if (story.accept) return story.accept(app, tx, issued, visitor)
  if (!story.withPassword?.page) return refuse('unknown')
  const refusal = await story.withPassword.checkAllowed?.(app, tx, issued.target)
  if (refusal) return refusal
  await app.grants.give(tx, { ...issued, purpose: issued.purpose as GrantPurpose })
  return { ok: true, next: story.withPassword.page }
}

export async function enterCode(
  app: Services,
  visitor: Visitor,
  id: string,
  code: string,
): Promise<Step> {
  const proof = await app.verifier.checkCode({ id, code, browser: visitor.browser }, (tx, issued) =>
    checkSameAccount(app, tx, issued, visitor),
  )
  return proof.ok
    ? app.db.write((tx) => redeem(app, tx, proof, visitor), lockFor(proof.issued))
    : proof
}

async function findNextPage(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<string | undefined> {
  const { purpose, target, state, createdAt, redirectTo } = issued
  if (state === 'pending') return undefined
  if (purposes[purpose].forAccount) return state === 'spent' ? HOME : undefined
  const session = await findSession(app, tx, visitor)
  if (session?.user.email === target && session.createdAt >= createdAt)
    return checkSecondFactorPassed(app, session)
      ? viaSecondFactor(redirectTo)
      : (redirectTo ?? HOME)
  const grant = await app.grants.find(tx, { browser: visitor.browser, target })
  if (grant?.purpose === 'second-factor') return SECOND_FACTOR_PAGE
  return grant?.purpose === purpose ? stories[purpose].withPassword?.page : undefined
}

/** What a code page shows, whoever asked for the code. */
export async function describeCode(app: Services, tx: Tx, issued: Issued): Promise<CodePage> {
  const meant = suggestAddress(issued.target)
  return {
    ...(await assess(app, tx, issued, issued.browser)),
    purpose: issued.purpose,
    target: displayAddress(issued.target),
    digits: issued.digits,
    expiresInMs: until(issued.expiresAt),
    resendInMs: until(issued.lastSentAt) + SENDS.resendPause,
    suggestion: meant ? { address: meant } : undefined,
    accent: accentIn(issued.target),
  }
}

/** Undefined in any browser but the one that asked. */
export function viewCodePage(
  app: Services,
  visitor: Visitor,
  id: string,
): Promise<CodePage | undefined> {
  return app.db.read(async (tx) => {
    const issued = await app.verifier.find(tx, id, visitor.browser)
    if (!issued) return undefined
    const page = await describeCode(app, tx, issued)
    const meant = page.suggestion?.address
    return {
      ...page,
      startOver: startOver(issued, page.target.includes('@') ? page.target : undefined),
      suggestion: meant ? { address: meant, url: startOver(issued, meant) } : undefined,
      nextPage: await findNextPage(app, tx, issued, visitor),
      clientName: await findClientName(tx, issued.redirectTo),
    }
  })
}
