// Describes the code page, and checks a typed code.
import { findUser } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import { until } from '~/base/time'
import type { Tx } from '~/db/database'
import { accentIn, displayAddress, suggestAddress } from '~/input/address'
import type { GrantPurpose } from '~/verification/grants'
import { endSiblings } from '~/verification/pending'
import { purposes, type PurposeName } from '~/verification/purposes'
import { lockFor, type Issued } from '~/verification/rows'
import { pauseLeft } from '~/verification/send-budget'
import type { Checked } from '~/verification/verifier'
import { assess, type Assessment } from './assessment'
import { grantPage, journeyOf } from '../rules/pages'
import { findStanding, startOver, type Standing } from './standing'
import { findInTab, type Tab } from './tab'
import { findClientName } from './resume'
import type { Services, Step, Visitor } from '../services'
import { checkSignedIn } from '../session'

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
  /** Set once the request has been used, or this browser has gone on without it. */
  standing?: Standing
  clientName?: string
  /** What the code confirms, in the team's words. */
  action?: string
  /** The way back to the app that asked through the API. */
  returnUrl?: string
}

/** Refuses a code that a signed-in account asked for, unless the visitor has a session of that account. */
export async function checkSameAccount(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<Refusal | undefined> {
  const { checkVisitor } = app.stories[issued.purpose]
  if (checkVisitor) return checkVisitor(app, tx, issued, visitor)
  if (!purposes[issued.purpose].forAccount) return undefined
  const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
  if (!owner.ok) return owner
  return owner.user.id === issued.subject ? undefined : refuse('other-account')
}

/** Says "disabled" in place of "ended" if disabling the account is what ended the code or link. */
export async function explainEnded(tx: Tx, refusal: Refusal, issued?: Issued): Promise<Refusal> {
  if (refusal.reason !== 'ended' || !issued || issued.purpose === 'invitation') return refusal
  return (await findUser(tx, { id: issued.subject }))?.disabledAt ? refuse('disabled') : refusal
}

/** Spends a code or link and does what it was for. */
export async function redeem(
  app: Services,
  tx: Tx,
  checked: Checked,
  visitor: Visitor,
): Promise<Step> {
  const { issued } = checked
  const spent =
    (await checkSameAccount(app, tx, issued, visitor)) ?? (await app.verifier.spend(tx, checked))
  if (!spent.ok) return explainEnded(tx, spent, issued)
  const story = app.stories[issued.purpose]
  if (story.accept) return story.accept(app, tx, issued, visitor)
  if (!story.withPassword?.page) return refuse('unknown')
  const refusal = await story.withPassword.checkAllowed?.(app, tx, issued.target)
  if (refusal) return refusal
  const grant = await app.grants.give(tx, { ...issued, purpose: issued.purpose as GrantPurpose })
  return { ok: true, next: grantPage(app.site, story.withPassword.page, grant) }
}

export async function enterCode(
  app: Services,
  visitor: Visitor,
  tab: Tab,
  code: string,
): Promise<Step> {
  const guess = { id: tab.id, code, browser: visitor.browser }
  const checked = await app.verifier.checkCode(guess, (tx, issued) =>
    checkSameAccount(app, tx, issued, visitor),
  )
  if (!checked.ok) return checked
  return app.db.write(async (tx) => {
    // The code may be that of another tab's request. The destination is this tab's.
    const own =
      checked.issued.id === tab.id ? checked.issued : await findInTab(app, tx, visitor, tab)
    const issued = { ...checked.issued, redirectTo: tab.redirectTo ?? own?.redirectTo ?? null }
    return redeem(app, tx, { ...checked, issued }, visitor)
  }, lockFor(checked.issued))
}

/** Ends a request for an action's code, and leads back to its form. */
export function cancelCode(app: Services, visitor: Visitor, tab: Tab): Promise<Step> {
  return app.db.write(async (tx) => {
    const issued = await findInTab(app, tx, visitor, tab)
    if (issued?.purpose !== 'action') return refuse('unknown')
    if (issued.state === 'spent') return refuse('used')
    await tx.$lock(issued.target)
    await endSiblings(tx, issued)
    return { ok: true, next: startOver(app, issued, journeyOf(issued)) }
  })
}

/** Describes a code for its page, whoever asked for it. */
export async function describeCode(app: Services, tx: Tx, issued: Issued): Promise<CodePage> {
  const meant = suggestAddress(issued.target)
  return {
    ...(await assess(app, tx, issued, issued.browser)),
    purpose: issued.purpose,
    target: displayAddress(issued.target),
    digits: issued.digits,
    expiresInMs: until(issued.expiresAt),
    resendInMs: pauseLeft(issued.lastSentAt),
    suggestion: meant ? { address: meant } : undefined,
    accent: accentIn(issued.target),
  }
}

export function viewCodePage(
  app: Services,
  visitor: Visitor,
  tab: Tab,
): Promise<CodePage | undefined> {
  return app.db.read(async (tx) => {
    const issued = await findInTab(app, tx, visitor, tab)
    if (!issued) return undefined
    const page = await describeCode(app, tx, issued)
    const journey = journeyOf(issued)
    const email = page.suggestion?.address
    return {
      ...page,
      startOver: startOver(app, issued, journey),
      action: app.stories[issued.purpose].wordsOf?.(issued, visitor.t.language),
      suggestion: email
        ? {
            address: email,
            url: issued.scope ? undefined : startOver(app, issued, { ...journey, email }),
          }
        : undefined,
      standing: await findStanding(app, tx, visitor, issued),
      clientName: await findClientName(tx, issued.redirectTo),
    }
  })
}
