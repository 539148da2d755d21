// "I never got my code": one timeline for an address or a number, with or without an account.
import { findUserEvenIfDeleted, stateOf } from '~/accounts/users'
import { listSimilarRecipients } from '~/delivery/history'
import { displayAddress, suggestAddress } from '~/input/address'
import { checkAddressAllowed } from '../../address-policy'
import { checkCanSignUp } from '../../joining/signup-policy'
import { addressStatus } from '../../recovery/address-status'
import type { Services } from '../../services'
import { listAdvice } from './advice'
import { listEvents, type TimelineEvent } from './events'
import { gatherFacts } from './facts'
import { listLimits, type Limit } from './limits'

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
    return {
      recipient: displayAddress(recipient),
      account: account ? { id: account.id, state: stateOf(account) } : undefined,
      advice: listAdvice(app.policy, facts, { address, notAllowed, cannotSignUp }),
      limits: await listLimits(tx, facts),
      events: listEvents(facts),
      similar: [...new Set(similar)].map(displayAddress),
    }
  })
}
