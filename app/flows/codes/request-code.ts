// Sends a code, or sends it again. Addresses with and without an account take the same path.
import { describeDevice } from '~/accounts/device'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { journeyUrl } from '~/input/journey'
import { parsePhone } from '~/input/phone'
import type { Draft, Issue } from '~/verification/issuer'
import { listOwnRequests, listUsable } from '~/verification/pending'
import { purposes } from '~/verification/purposes'
import { lockFor, type CodeRequest, type Issued } from '~/verification/rows'
import { checkAddressAllowed } from '../rules/address-policy'
import { withChallenge } from './challenge'
import { chooseLane } from './choose-lane'
import { proveByToken } from './email-token'
import { findInvitationLinks } from '../changes/open-invitations'
import { findInTab, type Tab } from './tab'
import { findLinkFor } from '../changes/take-back-links'
import type { Services, Step, Visitor } from '../services'
import { codeDetails } from '../story'

interface Request extends Pick<
  CodeRequest,
  'purpose' | 'target' | 'redirectTo' | 'scope' | 'details'
> {
  /** The browser's answer to a challenge. */
  solution?: string
}

interface Prepared {
  draft: Draft
  /** Identifies the solution, once it has been found right. */
  solved?: string
  /** The request on whose page "Resend" was pressed. */
  resendOf?: string
}

type Result = 'resent' | 'renewed' | 'inbox-full'

/** Returns the code page's URL. Tabs share a request, so a tab with another destination has it in the URL. */
function codePage(app: Services, issued: Issued, { redirectTo }: Request, done?: Result): string {
  const own = redirectTo === issued.redirectTo ? null : (redirectTo ?? app.config.home)
  return journeyUrl(app.site, `/verify/${issued.id}`, { redirectTo: own }, { done })
}

/** Corrects "inbox full" if the messages that used up the budget have bounced, or are still on their way. */
async function explainFullInbox(
  app: Services,
  tx: Tx,
  codeRequest: CodeRequest,
  refusal: Refusal,
): Promise<Refusal> {
  if (refusal.reason !== 'inbox-full') return refusal
  const deliveries = await app.outbox.listDeliveries(tx, await listUsable(tx, codeRequest))
  const shown = deliveries.map((delivery) => app.outbox.shownProgress(delivery))
  if (shown.length === 0 || shown.includes('sent')) return refusal
  const isComing = shown.includes('sending') || shown.includes('delayed')
  return { ...refusal, reason: isComing ? 'messages-on-the-way' : 'messages-bounced' }
}

/**
 * Issues a code and queues its message in one transaction, so neither exists without the other.
 * Asking again in the same browser counts as a resend, so that the first message stays good.
 */
async function send(
  app: Services,
  tx: Tx,
  { purpose, target, redirectTo, scope, details: about }: Request,
  visitor: Visitor,
  { draft, solved, resendOf }: Prepared,
): Promise<Issue & { earlier?: string }> {
  const story = app.stories[purpose]
  const subject = (await story.subjectOf?.(app, tx, target, visitor)) ?? null
  if (subject !== null && typeof subject !== 'string') return subject
  if (!story.compose) return refuse('unknown')

  const { isFlood, counts } = await app.bots.judge(tx, visitor.ip)
  if (isFlood && purpose === 'signup' && !solved) return refuse('challenge-needed')

  const codeRequest = {
    purpose,
    target,
    subject,
    redirectTo,
    browser: visitor.browser,
    language: visitor.t.language,
    scope,
    details: about,
    // Texts have limits of their own.
    counts: counts && target.includes('@'),
  }
  const earlier = resendOf ?? (await listOwnRequests(tx, codeRequest))[0]
  const result = earlier
    ? await app.issuer.reissue(tx, earlier, codeRequest, draft, { paused: !!resendOf })
    : await app.issuer.issue(tx, codeRequest, draft)
  if (!result.ok) return { ...(await explainFullInbox(app, tx, codeRequest, result)), earlier }
  const { issued, secrets } = result
  const refusal = solved && (await app.bots.spend(tx, solved, issued.id, visitor.ip))
  if (refusal) return refusal
  if (codeRequest.counts) await app.bots.noteRequest(tx, issued.id, visitor.ip)

  const brand = { ...app.site, t: visitor.t }
  const takeBack = await findLinkFor(app, tx, target)
  const device = describeDevice(visitor.userAgent, visitor.t)
  const invitations = purposes[purpose].forAccount ? [] : await findInvitationLinks(app, tx, target)
  const details = { ...codeDetails(app, issued, secrets), device, takeBack, invitations }
  const message = await story.compose(app, tx, { ...issued, ...codeRequest }, details, brand)
  await app.outbox.queue(tx, target, message, issued, {
    ...(await chooseLane(app, tx, purpose, message, isFlood)),
    // A mail such as "no account here" can never be proved, so it would spoil its domain's share.
    requested: message.hasCode,
    resends: earlier,
  })
  return { ...result, earlier }
}

export async function requestCode(
  app: Services,
  visitor: Visitor,
  request: Request,
  resendOf?: string,
): Promise<Step> {
  const { purpose, target, solution } = request
  const draft = await app.issuer.draft(purpose, target)
  return withChallenge(app, visitor, target, solution, (solved) =>
    app.db.write(async (tx): Promise<Step> => {
      const { earlier, ...sent } = await send(app, tx, request, visitor, {
        draft,
        solved,
        resendOf,
      })
      if (sent.ok) {
        const done = earlier && (earlier === sent.issued.id ? 'resent' : 'renewed')
        return { ok: true, next: codePage(app, sent.issued, request, done || undefined) }
      }
      const overBudget = sent.reason === 'inbox-full' || sent.reason === 'messages-on-the-way'
      // The earlier messages are about other things, so they are of no use here.
      if (overBudget && request.scope && !earlier) return { ...sent, reason: 'codes-unused' }
      const staysOnForm = purposes[purpose].forAccount && !request.scope
      if (!earlier || resendOf || !overBudget || staysOnForm) return sent
      const waiting = await app.verifier.find(tx, earlier, visitor.browser)
      return waiting ? { ok: true, next: codePage(app, waiting, request, 'inbox-full') } : sent
    }, lockFor(request)),
  )
}

/** Mails a code, if the operator's rules allow the address and no `emailToken` proves it. */
export async function requestMail(
  app: Services,
  visitor: Visitor,
  request: Request,
  emailToken?: string,
): Promise<Step> {
  const isNew = request.purpose === 'signup' || request.purpose === 'change-email'
  const refusal = await checkAddressAllowed(app.policy, request.target, { isNew })
  return (
    refusal ??
    (await proveByToken(app, visitor, request, emailToken)) ??
    requestCode(app, visitor, request)
  )
}

export async function requestText(app: Services, visitor: Visitor, typed: string): Promise<Step> {
  if (!app.policy.smsCountries) return refuse('unknown')
  const number = await parsePhone(typed, app.policy.smsCountries)
  if (!number.ok) return number
  return requestCode(app, visitor, { purpose: 'phone', target: number.value, redirectTo: null })
}

export async function resendCode(
  app: Services,
  visitor: Visitor,
  tab: Tab,
  solution?: string,
): Promise<Step> {
  const earlier = await app.db.read((tx) => findInTab(app, tx, visitor, tab))
  return earlier ? requestCode(app, visitor, { ...earlier, solution }, tab.id) : refuse('unknown')
}
