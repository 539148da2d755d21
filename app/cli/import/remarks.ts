// Words what the import says about a single row.
import type { RowResult } from './accounts/import-rows'
import { describe } from '~/http/words'
import type { CheckedRow } from './checked-rows'

const SKIPPED = {
  'imported-before': undefined,
  'has-account': 'it has an account here, which stays as it is',
  deleted: 'its account here was deleted',
}

/** Returns undefined for a row that was simply imported, now or in an earlier run. */
export function remarkOn(
  { line, recordNumber, id, checked }: CheckedRow,
  result: RowResult,
): string | undefined {
  const place = `line ${line}${recordNumber ? `, record ${recordNumber}` : ''}`
  const who = `${checked.ok && checked.account.email} (${place})`
  if (typeof result === 'string') return SKIPPED[result] && `Skipped ${who}: ${SKIPPED[result]}.`
  if (!result.ok) {
    const { field, text } = describe(result)
    return `${place}: ${field ? `${field}: ` : ''}${text}`
  }
  const { kind, account } = result
  const facts = [
    id &&
      id !== account.id &&
      `joins the account ${account.id ?? 'of its address'}, without its own id ${id}`,
    kind === 'completed' && account.disabled && 'disables the account from an earlier file',
    kind !== 'joined' && account.lostSecondFactor && 'comes without its second factor',
  ].filter(Boolean)
  return facts.length > 0 ? `${who} ${facts.join(', and ')}.` : undefined
}
