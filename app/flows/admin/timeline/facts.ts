// All that is stored about one recipient. No code, link or secret is read.
import { listActivity, type Activity } from '~/accounts/activity'
import { findSlowdown } from '~/accounts/slowdown'
import { findUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Charge } from '~/db/ledger'
import { listMessages, type MessageRecord } from '~/delivery/history'
import { listVerifications, type VerificationRecord } from '~/verification/admin/history'
import { GuessBudget } from '~/verification/guess-budget'
import { purposes, type PurposeName } from '~/verification/purposes'
import { sameTopic } from '~/verification/rows'

const MOST = 40

export interface Facts {
  /** An address, or a phone number. */
  recipient: string
  user: User | null
  /** These lists have the newest first. */
  messages: MessageRecord[]
  verifications: VerificationRecord[]
  activity: Activity[]
  /** The newest request for each thing that codes were asked for. */
  topics: VerificationRecord[]
  /** That of our own pages, and then that of each API key. */
  budgets: { keyId: string | null; budget: GuessBudget }[]
  password: { failures: Charge[]; waitMs: number }
}

export const CODE_NAMES: Record<PurposeName, string> = {
  signup: 'sign-up code',
  invitation: 'invitation',
  'account-invitation': 'invitation',
  'sign-in': 'sign-in code',
  provider: 'code after signing in with another service',
  'imported-address': 'code for the imported account',
  reset: 'password reset code',
  'change-email': 'code for a change of address',
  'undo-email-change': 'take-back link',
  phone: 'code for a phone number',
  console: 'link to the console',
  action: 'code to confirm an action',
  address: 'code to confirm this address for another account',
  api: 'code for an app that uses the API',
}

export async function gatherFacts(tx: Tx, recipient: string): Promise<Facts> {
  const user = await findUser(tx, { email: recipient })
  const verifications = await listVerifications(tx, recipient, MOST)
  const asked = verifications.filter(({ digits }) => digits > 0)
  const topics = [
    ...new Map(asked.toReversed().map((row) => [JSON.stringify(sameTopic(row)), row])).values(),
  ]
  const own = { purpose: 'sign-in', target: recipient, subject: null } as const
  const budgets: Facts['budgets'] = []
  for (const topic of [own, ...topics.filter(({ purpose }) => purposes[purpose].forKey)])
    budgets.push({ keyId: topic.subject, budget: await GuessBudget.of(tx, topic) })
  return {
    recipient,
    user,
    messages: await listMessages(tx, { recipient, most: MOST }),
    verifications,
    activity: user ? await listActivity(tx, user.id, MOST) : [],
    topics,
    budgets,
    password: await findSlowdown(tx, 'password', recipient),
  }
}
