// Finds where a request for a code stands, and the one step that gets its person in. The code page
// and the console's advice both put this into words.
import type { Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { isMailboxFull, progressOf, type Progress } from '~/delivery/progress'
import { findApiRequest } from '~/verification/api-requests'
import { GuessBudget } from '~/verification/guess-budget'
import { listOwnRequests, listUsable } from '~/verification/pending'
import { purposes } from '~/verification/purposes'
import { checkNotUsedOrExpired, checkUsable, type Issued, type Topic } from '~/verification/rows'
import { checkSendAllowed } from '~/verification/send-budget'
import { waitForKey, waitForText } from '../rules/send-limits'
import type { Services } from '../services'

export type NextStep =
  | 'none'
  | 'type-code'
  | 'open-link'
  /** This request is of no use, but the mail of another has arrived. */
  | 'open-other-link'
  | 'wait-for-message'
  | 'ask-again'
  | 'wait-to-ask'

export interface Assessment {
  step: NextStep
  /** What became of the newest message. */
  progress: Progress
  mailboxFull: boolean
  /** False for a text, and for a mail of the API that has only the code. */
  hasLink: boolean
  /** Why no code can be typed now. */
  refusal?: Refusal
  /** How long until asking again sends something. Zero while there is no reason to. */
  askAgainInMs: number
}

export type Assessed = Topic & Pick<Issued, 'id' | 'state' | 'digits' | 'expiresAt'>

async function waitToAsk(tx: Tx, request: Assessed, browser?: string): Promise<number> {
  const { purpose, subject, target } = request
  return Math.max(
    (await checkSendAllowed(tx, request, browser))?.waitMs ?? 0,
    purposes[purpose].forKey && subject ? await waitForKey(tx, subject, target) : 0,
    purpose === 'phone' ? await waitForText(tx, target) : 0,
  )
}

/**
 * Assesses a request. With `browser`, the answer is for the page that asked, which may be a
 * stranger's, so nothing in it depends on whether there is an account. Without, it is the whole
 * truth, for the operator.
 */
export async function assess(
  app: Services,
  tx: Tx,
  request: Assessed,
  browser?: string,
): Promise<Assessment> {
  const tell = browser ? app.outbox.shownProgress.bind(app.outbox) : progressOf
  const deliveries = await app.outbox.listDeliveries(tx, [request.id])
  const [newest] = deliveries
  const told = newest ? deliveries.map(tell) : (['sent'] as const)
  const over = (browser ? checkNotUsedOrExpired : checkUsable)(request)
  const budget = await GuessBudget.of(tx, request)
  const refusal = over ?? (request.digits > 0 ? budget.checkGuessAllowed(request) : undefined)
  const isGoingWell = !refusal && (told[0] === 'sending' || told[0] === 'sent')
  const askAgainInMs = isGoingWell ? 0 : await waitToAsk(tx, request, browser)
  const asked = purposes[request.purpose].forKey ? await findApiRequest(tx, 'id', request.id) : null
  const hasLink = request.target.includes('@') && (asked?.hasLink ?? true)

  async function hasOtherArrived(): Promise<boolean> {
    const others = await (browser
      ? listOwnRequests(tx, { ...request, browser })
      : listUsable(tx, request))
    return (await app.outbox.listDeliveries(tx, others)).map(tell).includes('sent')
  }

  async function findStep(): Promise<NextStep> {
    if (over?.reason === 'used') return 'none'
    const isOfUse = hasLink ? !over : !refusal
    if (isOfUse && told.includes('sent'))
      return refusal || !request.digits ? 'open-link' : 'type-code'
    if (isOfUse && told.some((one) => one === 'sending' || one === 'delayed'))
      return 'wait-for-message'
    if (!askAgainInMs) return 'ask-again'
    return hasLink && (await hasOtherArrived()) ? 'open-other-link' : 'wait-to-ask'
  }

  const progress = told[0] ?? 'sent'
  const mailboxFull = progress === 'bounced' && !!newest && isMailboxFull(newest)
  return { step: await findStep(), progress, mailboxFull, hasLink, refusal, askAgainInMs }
}
