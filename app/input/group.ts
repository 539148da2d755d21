import { ACCOUNT } from '~/base/limits'
import { refuseOperator, type Refusal } from '~/base/outcome'
import { splitList } from './list'

/** As the value of REQUIRE_SECOND_FACTOR, these would look like a switch. */
const RESERVED = ['all', 'none', 'true', 'false', 'on', 'off', 'yes', 'no', '0', '1']

export const GROUP_NAME_RULE =
  'up to 64 ASCII letters, digits, dots, dashes and underscores, and not a word such as "all" or "true"'

/** In lower case. The few allowed characters need no escaping in a header, a URL or a list. */
export function parseGroup(typed: string): string | undefined {
  const name = typed.trim().toLowerCase()
  return /^[a-z0-9][\w.-]{0,63}$/.test(name) && !RESERVED.includes(name) ? name : undefined
}

/** A list, or a form's text with spaces or commas. */
export function parseGroups(typed: string | string[]): string[] | Refusal {
  const names = typeof typed === 'string' ? splitList(typed) : typed
  const groups = names.flatMap((name) => parseGroup(name) ?? [])
  if (groups.length < names.length)
    return refuseOperator(`A group's name has ${GROUP_NAME_RULE}.`, 'groups')
  if (groups.length > ACCOUNT.groups)
    return refuseOperator(`Give at most ${ACCOUNT.groups} groups.`, 'groups')
  return [...new Set(groups)]
}
