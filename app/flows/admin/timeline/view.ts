// "I never got my code": one timeline for an address or a number, with or without an account.
import { findUserEvenIfDeleted, stateOf } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { listSimilarRecipients } from '~/delivery/history'
import { displayAddress, suggestAddress } from '~/input/address'
import { checkAddressAllowed } from '../../rules/address-policy'
import { assess } from '../../codes/assessment'
import { checkCanSignUp } from '../../rules/signup-policy'
import { addressStatus } from '../../rules/address-status'
import type { Services } from '../../services'
import { listAdvice } from './advice'
import { isAboutCode, listEvents, type TimelineEvent } from './events'
import { gatherFacts, type Facts } from './facts'
import { listLimits, type Limit } from './limits'
import type { Newest } from './request-advice'

const SIMILAR_SHOWN = 5

export interface Timeline {
  recipient: string
  account?: { id: string; state: ReturnType<typeof stateOf> }
  advice: string[]
  limits: Limit[]
  events: TimelineEvent[]
  /** Addresses that may be the one that was meant, or the one that they typed. */
  similar: string[]
}

async function assessNewest(app: Services, tx: Tx, facts: Facts): Promise<Newest | undefined> {
  const message = facts.messages.find(isAboutCode)
  const row = facts.verifications.find(({ id }) => id === message?.verificationId)
  return message && { message, request: row && { ...row, assessment: await assess(app, tx, row) } }
}

export async function viewTimeline(app: Services, recipient: string): Promise<Timeline> {
  const facts = await app.db.read((tx) => gatherFacts(tx, recipient))
  const { user } = facts
  const isAddress = recipient.includes('@')
  const notAllowed = isAddress
    ? await checkAddressAllowed(app.policy, recipient, { isNew: !user })
    : undefined
  return app.db.read(async (tx) => {
    const address = await addressStatus(tx, recipient)
    const account = await findUserEvenIfDeleted(tx, { email: recipient })
    const cannotSignUp = await checkCanSignUp(app, tx, recipient)
    const meant = isAddress ? suggestAddress(recipient) : undefined
    const similar = [
      ...(meant ? [meant] : []),
      ...(await listSimilarRecipients(tx, recipient, SIMILAR_SHOWN)),
    ]
    const bots = (await app.bots.isFlood(tx))
      ? { waitMs: await app.bots.waitForCeiling(tx) }
      : undefined
    const eligibility = { address, notAllowed, cannotSignUp, bots }
    const limits = await listLimits(app, tx, facts)
    return {
      recipient: displayAddress(recipient),
      account: account ? { id: account.id, state: stateOf(account) } : undefined,
      advice: listAdvice(
        app.policy,
        facts,
        eligibility,
        await assessNewest(app, tx, facts),
        limits,
      ),
      limits,
      events: listEvents(facts),
      similar: [...new Set(similar)].map(displayAddress),
    }
  })
}
