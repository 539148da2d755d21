// Looks through unknown columns for signs that the password alone was not enough in the old system:
// it was temporary, or there was a second factor.
import { memoize } from '~/base/memoize'
import { isNo, isSet, isYes } from './cells'
import type { Values } from './columns'
import { toCell } from './record'
import { wordsOf } from './status-rules'

const MOST_COLUMNS_KEPT = 10_000

const SECOND_FACTOR =
  /\b(mfa|tfa|[th]?otp|(two|second|multi) ?(factors?|step)|authenticators?|authy|gauth|webauthn)\b/
/** Columns with these words are about one code or one attempt, or about a factor that is gone. */
const NO_FACTOR =
  /\b(code|sent|expires?|expiry|attempts|count|failed|last|modified|updated|disabled|timestep)\b/
const TEMPORARY =
  /\b(temporary|temp|expired|compromised)\b|^(?=.*\b(must|force|needs?|require))(?=.*\b(change|reset|update|new)\b)/

const kindOf = memoize(MOST_COLUMNS_KEPT, (column: string) => {
  const words = wordsOf(column.replace(/.*\./s, '').replace(/2fa/gi, ' mfa '))
  if (SECOND_FACTOR.test(words)) return NO_FACTOR.test(words) ? undefined : 'factor'
  return /\b(password|passwd|pwd?)\b/.test(words) && TEMPORARY.test(words) ? 'temporary' : undefined
})

export function applyPasswordConditions(
  cells: [column: string, value: unknown][],
  values: Values,
): void {
  const ofKind = (kind: ReturnType<typeof kindOf>) =>
    cells.flatMap(([column, value]) => (kindOf(column) === kind ? toCell(value) : []))
  if (ofKind('temporary').some((cell) => isYes(cell))) values.isPasswordTemporary = true
  // If a switch says that the factor is off, a key in another column was never confirmed.
  const factors = ofKind('factor')
  const isOff = [values.two_factor, ...factors].some((cell) => isNo(cell))
  if (factors.some((cell) => (isOff ? isYes(cell) : isSet(cell)))) values.hasSecondFactor = true
}
