// Follows a mailed link. Looking at one changes nothing; only a form posted from its page does.
import { userIdOf } from '~/accounts/users'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import type { Typed } from '~/input/fields/parse'
import { tokenIn } from '~/input/link'
import { purposes, TAKE_BACK, type PurposeName } from '~/verification/purposes'
import { lockFor, type Issued } from '~/verification/rows'
import type { Checked } from '~/verification/verifier'
import { findAskingApp } from '../codes/asking-app'
import { checkSameAccount, explainEnded, redeem } from '../codes/enter-code'
import { findStanding, startOver, visibleJourneyOf, type Standing } from '../codes/standing'
import { checkTypedAddress } from '../rules/address-policy'
import { hashChosenPassword } from '../rules/new-password'
import { findOpenChange, type OpenChange } from '../rules/open-changes'
import type { Services, Step, Visitor } from '../services'
import { findSession } from '../session'
import { parseSignupFields } from '../team/fields'
import { viewTakeBack, type TakeBackPage } from './take-back-page'

/**
 * What the page needs before it acts. In a browser that did not ask for the link, it needs the
 * address. A scanner does not type that, and someone who was handed another person's link types
 * their own.
 */
type Needs = 'password' | 'address' | 'button' | 'nothing'

type Instead = 'name' | 'address'

export interface DeadLink extends Refusal {
  purpose?: PurposeName
  startOver?: string
  standing?: Standing
  clientName?: string
  /** The way back to the app that asked through the API. */
  returnUrl?: string
}

export type LinkPage =
  | {
      ok: true
      purpose: PurposeName
      needs: Needs
      target?: string
      /** What must be typed if no password is. */
      instead?: Instead
      openChange?: OpenChange
      takeBack?: TakeBackPage
      clientName?: string
      /** What it is for, in the team's words. */
      about?: string
      /** The account that going on would sign this browser out of. */
      replaces?: string
    }
  | DeadLink

function inputNeeded(app: Services, issued: Issued, visitor: Visitor): Needs {
  const { withPassword, opensAtOnce, asksFirst } = app.stories[issued.purpose]
  if (withPassword) return 'password'
  if (opensAtOnce) return 'nothing'
  if (issued.browser === visitor.browser) return asksFirst ? 'button' : 'nothing'
  const { forAccount, linkForAnyone } = purposes[issued.purpose]
  return forAccount && !linkForAnyone ? 'button' : 'address'
}

/** Chooses what must be typed when the password is left out, since a link scanner types nothing. */
function inputInsteadOfPassword(
  app: Services,
  issued: Issued,
  visitor: Visitor,
): Instead | undefined {
  if (app.policy.passwordMode === 'required' || issued.browser === visitor.browser) return undefined
  if (app.stories[issued.purpose].withPassword?.neverSkipped) return undefined
  return issued.purpose === TAKE_BACK ? 'address' : 'name'
}

async function checkLink(
  app: Services,
  tx: Tx,
  token: string,
  visitor: Visitor,
): Promise<Outcome<Checked> & Partial<Checked>> {
  const link = await app.verifier.checkLink(tx, token)
  if (!link.ok) return { ...(await explainEnded(tx, link, link.issued)), issued: link.issued }
  const issued = await asInvitationOfAccount(tx, link.issued)
  return (
    (await checkSameAccount(app, tx, issued, visitor)) ??
    (await app.stories[issued.purpose].withPassword?.checkAllowed?.(app, tx, issued.target)) ?? {
      ...link,
      issued,
    }
  )
}

async function describeDeadLink(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  { reason, detail }: Refusal,
  issued?: Issued,
): Promise<DeadLink> {
  if (!issued) return refuse(reason, { detail })
  const { purpose, redirectTo, scope, browser } = issued
  const canAskAgain = app.stories[purpose].startsAt ?? (scope && browser === visitor.browser)
  return {
    ...refuse(reason),
    purpose,
    startOver: canAskAgain
      ? startOver(app, issued, visibleJourneyOf(app, issued, visitor))
      : undefined,
    standing: reason === 'disabled' ? undefined : await findStanding(app, tx, visitor, issued),
    clientName: await findAskingApp(tx, issued),
    returnUrl: (purposes[purpose].forKey && redirectTo) || undefined,
  }
}

async function findReplaced(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  issued: Issued,
): Promise<string | undefined> {
  const { forAccount, forKey, outlivesChanges } = purposes[issued.purpose]
  const session =
    !(forAccount || forKey || outlivesChanges) && (await findSession(app, tx, visitor))
  return session && session.user.email !== issued.target
    ? displayAddress(session.user.email)
    : undefined
}

export function viewLink(app: Services, visitor: Visitor, token: string): Promise<LinkPage> {
  return app.db.read(async (tx) => {
    const link = await checkLink(app, tx, token, visitor)
    if (!link.ok) return describeDeadLink(app, tx, visitor, link, link.issued)
    const { id, purpose, target } = link.issued
    const needs = inputNeeded(app, link.issued, visitor)
    const clientName = await findAskingApp(tx, link.issued)
    const replaces = await findReplaced(app, tx, visitor, link.issued)
    const about = app.stories[purpose].wordsOf?.(link.issued, visitor.t.language)
    const common = { ok: true as const, purpose, needs, clientName, replaces, about }
    if (needs === 'address') return common
    const instead =
      needs === 'password' ? inputInsteadOfPassword(app, link.issued, visitor) : undefined
    const shown = instead === 'address' ? undefined : displayAddress(target)
    const page = { ...common, instead, target: shown }
    if (needs !== 'password') return page
    if (purpose !== TAKE_BACK)
      return { ...page, openChange: await findOpenChange(tx, target, visitor) }
    const takeBack = await viewTakeBack(app, tx, id, visitor)
    return takeBack ? { ...page, takeBack } : refuse('ended')
  })
}

/** Tells whether this path is a link that proves a new address. Its owner signs in with the old one. */
export async function isLinkForNewAddress(app: Services, path: string): Promise<boolean> {
  const token = tokenIn(path)
  const link = token && (await app.db.read((tx) => app.verifier.checkLink(tx, token)))
  return !!link && link.ok && link.issued.purpose === 'change-email'
}

/** What was typed on a link's page. */
export interface LinkInput {
  email?: string
  password?: string
  name?: string | null
  leftOut?: string[]
  /** The whole form, for its user fields. */
  typed?: Typed
}

export async function submitLink(
  app: Services,
  visitor: Visitor,
  token: string,
  input: LinkInput,
): Promise<Step> {
  const link = await app.db.read((tx) => checkLink(app, tx, token, visitor))
  if (!link.ok) return refuse(link.reason)
  const needs = inputNeeded(app, link.issued, visitor)
  if (needs === 'password') return choosePassword(app, visitor, link, input)
  const refusal =
    needs === 'address' ? checkTypedAddress(link.issued.target, input.email) : undefined
  return refusal ?? app.db.write((tx) => redeem(app, tx, link, visitor), lockFor(link.issued))
}

/** Handles a link's password form. The link is spent only if the form is accepted. */
async function choosePassword(
  app: Services,
  visitor: Visitor,
  link: Checked,
  { email, password, name = null, leftOut, typed }: LinkInput,
): Promise<Step> {
  const { issued } = link
  const { withPassword } = app.stories[issued.purpose]
  if (!withPassword) return refuse('unknown')
  const instead = password ? undefined : inputInsteadOfPassword(app, issued, visitor)
  if (instead === 'name' && !name) return refuse('name-empty')
  const mismatch = instead === 'address' ? checkTypedAddress(issued.target, email) : undefined
  if (mismatch) return mismatch
  const parsed = parseSignupFields(app, withPassword, typed)
  if (!parsed.ok) return parsed
  const hashed = await hashChosenPassword(app, password, issued, withPassword)
  if (!hashed.ok) return hashed

  return app.db.write(async (tx) => {
    const refusal = await withPassword.checkAllowed?.(app, tx, issued.target)
    if (refusal) return refusal
    if (!withPassword.spendsLinkItself) {
      const spent = await app.verifier.spend(tx, link)
      if (!spent.ok) return spent
    }
    const chosen = { ...issued, passwordHash: hashed.hash, name, fields: parsed.values, leftOut }
    return withPassword.accept(app, tx, chosen, visitor)
  }, lockFor(issued))
}

/** Treats an invitation as one to an account, if its address has an account by now. */
async function asInvitationOfAccount(tx: Tx, issued: Issued): Promise<Issued> {
  const subject =
    issued.purpose === 'invitation' && issued.scope && (await userIdOf(tx, issued.target))
  return subject ? { ...issued, purpose: 'account-invitation', subject } : issued
}
