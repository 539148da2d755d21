// The limits that are in force for one recipient.
import { authenticatorSlowdown, findSlowdown } from '~/accounts/slowdown'
import { fromNow, until } from '~/base/time'
import type { Tx } from '~/db/database'
import { purposes } from '~/verification/purposes'
import { checkSendAllowed } from '~/verification/send-budget'
import { waitForText } from '../../account/phone'
import { waitForKey } from '../../api/send'
import { CODE_NAMES, type Facts } from './facts'

export interface Limit {
  text: string
  until: Date
  /** What still works meanwhile. */
  advice: string
}

const USE_THE_LINK = 'The link in the mail still works.'

export async function listLimits(tx: Tx, facts: Facts): Promise<Limit[]> {
  const { recipient, user, verifications, topics, budgets, password } = facts
  const limits = new Map<string, Limit>()
  function note(waitMs: number | undefined, text: string, advice: string): void {
    if (waitMs && waitMs > 0 && !limits.has(text))
      limits.set(text, { text, until: fromNow(waitMs), advice })
  }

  for (const { keyId, budget } of budgets) {
    const where = keyId ? ' in an app that uses the API' : ''
    note(
      budget.pausedMs,
      `No typed code is checked${where}, after many wrong guesses in a day`,
      USE_THE_LINK,
    )
    note(
      budget.longCodesMs,
      `Codes have nine digits${where}, after many wrong guesses`,
      'Older codes with six digits no longer work.',
    )
    for (const row of verifications) {
      const isLocked = row.state === 'pending' && budget.triesLeft(row) <= 0
      if (isLocked && row.expiresAt)
        note(
          until(row.expiresAt),
          `The ${CODE_NAMES[row.purpose]} is locked by wrong guesses`,
          `${USE_THE_LINK} Asking again gives a new code.`,
        )
    }
  }
  for (const topic of topics) {
    const refusal = await checkSendAllowed(tx, topic)
    note(
      refusal?.waitMs,
      `No further ${CODE_NAMES[topic.purpose]} is sent, since earlier ones are unused`,
      'The newest message still works.',
    )
    if (topic.subject && purposes[topic.purpose].forKey)
      note(
        await waitForKey(tx, topic.subject, recipient),
        'An API key has sent this recipient all it may in a day',
        'Our own pages still send codes.',
      )
  }
  note(
    await waitForText(tx, recipient),
    'No more texts are sent to this number today',
    'Only waiting helps.',
  )
  note(
    password.waitMs,
    'Passwords are not checked, after many wrong ones',
    'A sign-in by mail, a reset and a passkey still work.',
  )
  for (const [provedEmail, after] of [
    [undefined, 'the password'],
    [recipient, 'a mailed code'],
  ] as const) {
    const slowdown =
      user && (await findSlowdown(tx, ...authenticatorSlowdown(user.id, provedEmail)))
    note(
      slowdown?.waitMs,
      `Authenticator codes are not checked after ${after}`,
      'A recovery code and a passkey still work.',
    )
  }
  return [...limits.values()]
}
