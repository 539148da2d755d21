// One row of an imported file, from its cells to the values of an account.
import type { FieldValues, UserFields } from '~/base/config'
import { isRefusal, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { DAY, fromNow } from '~/base/time'
import { parseAddress } from '../address'
import { parseFieldValues, type ParsedFields } from '../fields/parse'
import { asProperty } from '../fields/values'
import { GROUP_NAME_RULE, parseGroup } from '../group'
import { parseName } from '../name'
import type { Field, Values } from './columns'
import { orderShownBy, parseDate, type DateOrder } from './date'

export interface ImportRow {
  email: string
  id?: string
  name: string | null
  /** Not checked yet. */
  passwordHash?: string
  verified: boolean
  disabled: boolean
  groups: string[]
  createdAt?: Date
  fields?: FieldValues
}

/** An id travels in URLs, in headers and in OpenID tokens. */
const ID = /^(?!\.+$)[\w.:|-]{1,128}$/
const NOTHING = /^(|null|none|nil|n\/a|#n\/a|nan|-|\\N)$/i
const YES =
  /^(true|t|yes|y|1|1[.,]0+|x|✓|on|verified|wahr|ja|vrai|oui|verdadero|verdadeiro|s[ií]|sim|vero|waar)$/i
const NO = /^(false|f|no|n|0|0[.,]0+|off|unverified|falsch|nein|faux|non|falso|n[aã]o|onwaar|nee)$/i

/** Short, and with nothing that a terminal would act on. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text
  return `"${shown.replace(/[\p{Cc}\p{Cf}]/gu, '?')}"`
}

/** The cell, unless it is one of the ways in which a database writes "no value". */
function given(cell = ''): string | undefined {
  return NOTHING.test(cell) ? undefined : cell
}

/** "Null" and "None" are also names. */
function textOf(cell = ''): string {
  return /^(NULL|\\N)$/.test(cell) ? '' : cell
}

/** A date counts as yes, as in a column `confirmed_at`. */
function readFlag(values: Values, field: Field): boolean | undefined | Refusal {
  const cell = given(values[field])
  if (cell === undefined) return undefined
  if (NO.test(cell)) return false
  if (YES.test(cell) || parseDate(cell) || orderShownBy(cell) === null) return true
  return refuseOperator(`${quote(cell)} is neither true nor false.`, field)
}

/** A list with commas, semicolons or bars, also as an array of JSON or PostgreSQL. */
function readGroups(cell = ''): string[] | Refusal {
  const groups = new Set<string>()
  for (const item of cell.replace(/^[[{](.*)[\]}]$/s, '$1').split(/[,;|\r\n]/)) {
    const typed = item.trim().replace(/^(["'])(.*)\1$/, '$2')
    const name = parseGroup(typed)
    if (name) groups.add(name)
    else if (typed)
      return refuseOperator(
        `${quote(typed)} cannot be a group. A name has ${GROUP_NAME_RULE}.`,
        'groups',
      )
  }
  return [...groups]
}

function readCreatedAt(cell: string | undefined, order?: DateOrder): Date | undefined | Refusal {
  if (!cell) return undefined
  const date = parseDate(cell, order)
  if (date && date < fromNow(DAY)) return date
  const problem = date
    ? 'is in the future'
    : !order && orderShownBy(cell) === null
      ? 'could have the day or the month first. Say which with --date-order dmy or mdy'
      : 'is not a date. Write it like 2024-03-25 14:30'
  return refuseOperator(`${quote(cell)} ${problem}.`, 'created_at')
}

/** A consent is JSON, as the export writes it. A bare "true" would have no version and no time. */
function readConsent(cell = ''): unknown {
  if (!given(cell) || NO.test(cell)) return null
  try {
    return JSON.parse(cell)
  } catch {
    return cell
  }
}

function readFields(values: Values, fields: UserFields): ParsedFields {
  const read: Record<string, unknown> = {}
  for (const [name, { type }] of Object.entries(fields)) {
    const column = `fields.${name}` as const
    const flag = type === 'checkbox' && readFlag(values, column)
    if (isRefusal(flag)) return flag
    if (type === 'checkbox') read[name] = flag
    else read[name] = (type === 'consent' ? readConsent : textOf)(values[column])
  }
  return parseFieldValues(fields, read)
}

/** A refusal's `field` is the column at fault. */
export function parseRow(
  values: Values,
  order?: DateOrder,
  userFields: UserFields = {},
): Outcome<{ row: ImportRow }> {
  const email = parseAddress(values.email ?? '')
  if (!email.ok && email.reason === 'address-empty') return refuseOperator('It is empty.', 'email')
  if (!email.ok) return { ...email, field: 'email' }

  // A number column with gaps is often written with decimals: 12.0.
  const id = given(values.id)?.replace(/^(\d+)[.,]0+$/, '$1')
  if (id && !ID.test(id))
    return refuseOperator(
      /^[\d.,]+e\+\d+$/i.test(id)
        ? `${quote(id)} was rounded, probably by a spreadsheet. Export the column again, as text.`
        : `${quote(id)} cannot be an id, which has up to 128 ASCII letters, digits and . : | _ -`,
      'id',
    )

  const typedName = values.name || `${values.first_name ?? ''} ${values.last_name ?? ''}`
  const name = parseName(textOf(typedName))
  if (!name.ok) return { ...name, field: 'name' }
  if (name.value?.includes('\ufffd'))
    return refuseOperator(
      `${quote(name.value)} has a letter that was lost in a wrong encoding.`,
      'name',
    )

  const verified = readFlag(values, 'email_verified')
  if (isRefusal(verified)) return verified
  const disabled = readFlag(values, 'disabled')
  if (isRefusal(disabled)) return disabled
  const active = readFlag(values, 'is_active')
  if (isRefusal(active)) return active
  const groups = readGroups(given(values.groups))
  if (isRefusal(groups)) return groups
  const createdAt = readCreatedAt(given(values.created_at), order)
  if (isRefusal(createdAt)) return createdAt

  const fields = readFields(values, userFields)
  if (!fields.ok) return fields

  const hash = given(values.password_hash)
  const row = {
    email: email.value,
    id,
    name: name.value,
    // Django marks an account without a password with "!" and random letters.
    passwordHash: hash && !/^![A-Za-z0-9]*$/.test(hash) ? hash : undefined,
    verified: verified === true,
    disabled: disabled === true || active === false,
    groups,
    createdAt,
    ...asProperty(fields.values),
  }
  return { ok: true, row }
}
