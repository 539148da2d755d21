// The limits that are in force for one recipient.
import { authenticatorSlowdown, findSlowdown, takeBackSlowdown } from '~/accounts/slowdown'
import { fromNow, until } from '~/base/time'
import type { Tx } from '~/db/database'
import { purposes } from '~/verification/purposes'
import { checkSendAllowed } from '~/verification/send-budget'
import { assess, type NextStep } from '../../codes/assessment'
import { waitForKey, waitForText } from '../../rules/send-limits'
import type { Services } from '../../services'
import { CODE_NAMES, type Facts } from './facts'

export interface Limit {
  text: string
  until: Date
  /** What still works meanwhile. */
  advice: string
  /** True if it stops a step other than the code, and so belongs in the advice too. */
  isBesideCode: boolean
}

const USE_THE_LINK = 'The link in a mail works all the same.'

const WHILE_NONE_IS_SENT: Partial<Record<NextStep, string>> = {
  'wait-for-message': 'They are still on their way.',
  'wait-to-ask': 'None of them can be used, so only waiting helps.',
}

export async function listLimits(app: Services, tx: Tx, facts: Facts): Promise<Limit[]> {
  const { recipient, user, verifications, topics, budgets, password } = facts
  const limits = new Map<string, Limit>()
  function note(
    waitMs: number | undefined,
    text: string,
    advice: string,
    isBesideCode = false,
  ): void {
    if (waitMs && waitMs > 0 && !limits.has(text))
      limits.set(text, { text, until: fromNow(waitMs), advice, isBesideCode })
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
      if (isLocked)
        note(
          until(row.expiresAt),
          `The ${CODE_NAMES[row.purpose]} is locked by wrong guesses`,
          USE_THE_LINK,
        )
    }
  }
  for (const topic of topics) {
    const refusal = await checkSendAllowed(tx, topic)
    const step = refusal && (await assess(app, tx, topic)).step
    note(
      refusal?.waitMs,
      `No further ${CODE_NAMES[topic.purpose]} is sent, since earlier ones are unused`,
      (step && WHILE_NONE_IS_SENT[step]) ?? 'One of those still works.',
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
    'A sign-in by mail, a reset and a passkey still work. So does the password, in a browser that has signed in before.',
    true,
  )
  const slowdowns =
    user &&
    ([
      ['the password', authenticatorSlowdown(user.id)],
      ['a mailed code', authenticatorSlowdown(user.id, recipient)],
      ['a take-back link', takeBackSlowdown(user.id, recipient)],
    ] as const)
  for (const [after, [kind, key]] of slowdowns ?? [])
    note(
      (await findSlowdown(tx, kind, key)).waitMs,
      `Authenticator codes are not checked after ${after}`,
      'A recovery code works all the same.',
      true,
    )
  return [...limits.values()]
}
