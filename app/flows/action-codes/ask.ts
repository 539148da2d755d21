// Asking for the code that lets a submission through.
import type { Text } from '~/base/config'
import { SIZES } from '~/base/limits'
import { hashToken } from '~/base/tokens'
import { textIn } from '~/i18n/own-text'
import { tidyLine } from '~/input/name'
import { checkCanMail } from '../rules/address-policy'
import { requestCode } from '../codes/request-code'
import type { Services, Step, Visitor } from '../services'
import type { Session } from '../session'
import type { Submission, Waiting } from '../codes/submission'

export interface ToConfirm {
  purpose: 'action' | 'address'
  target: string
  action: Text
}

/** The same in every language, and different as soon as the route would say something else. */
export function confirmationId({ purpose, target, action }: ToConfirm): string {
  return hashToken(JSON.stringify([purpose, target, action]))
}

/** It may quote what users typed, which must not look like a code or a link of ours in the mail. */
function toLine(action: Text, language: string): string {
  const letters = [...(tidyLine(textIn(action, language)) ?? '')]
  return letters.length > SIZES.action
    ? `${letters.slice(0, SIZES.action).join('')}…`
    : letters.join('')
}

/** `from` is the page with the form. Posting the same again sends the same code again. */
export async function askToConfirm(
  app: Services,
  visitor: Visitor,
  session: Session,
  wanted: ToConfirm,
  { url, body, confirmed, from }: Submission & { from: string | null },
): Promise<Step> {
  const { purpose, target } = wanted
  const bound = {
    url,
    body,
    confirmed: [...confirmed, confirmationId(wanted)],
    sessionId: session.id,
  }
  const waiting: Waiting = { ...bound, action: toLine(wanted.action, visitor.t.language) }
  const about = { scope: hashToken(JSON.stringify(bound)), details: JSON.stringify(waiting) }
  return (
    checkCanMail(app.policy, target) ??
    requestCode(app, visitor, { purpose, target, redirectTo: from, ...about })
  )
}
