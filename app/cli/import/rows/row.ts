// Parses one row's cells into the values of an account.
import type { FieldValues, UserFields } from '~/base/config'
import { isRefusal, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { DAY, fromNow } from '~/base/time'
import { parseAddress } from '~/input/address'
import { parseFieldValues, type ParsedFields } from '~/input/fields/parse'
import { asProperty } from '~/input/fields/values'
import { parseName } from '~/input/name'
import { unlessEmpty, isNo, isSet, quote, readDate, readFlag, unlessSqlNull } from './cells'
import type { Field, Values } from './columns'
import type { DateOrder } from './date'
import { readDetails, type Details } from './details'
import { readGroups, type GroupNames } from './groups'
import { readBan, type Ban } from './status'

export interface ImportRow extends Details, Ban {
  email: string
  id?: string
  name: string | null
  /** `checkRow` checks its format later. */
  passwordHash?: string
  verified: boolean
  isExternal?: boolean
  groups: string[]
  createdAt?: Date
  fields?: FieldValues
}

/** Allows only what is safe in URLs, in headers and in OpenID tokens. */
const ID = /^(?!\.+$)[\w.:|-]{1,128}$/

/** Reads 12.0 as 12, since some tools add decimals to a column of numbers that has gaps. */
export function readId(values: Values): string | undefined {
  return unlessEmpty(values.id)?.replace(/^(\d+)[.,]0+$/, '$1')
}

/** Lists the cells that are read as dates, for which the order of day and month may matter. */
export function datesIn(values: Values): string[] {
  const ends = Object.keys(values).filter((field) => field.startsWith('until.')) as Field[]
  return [values.created_at, values.ban_expires, ...ends.map((field) => values[field])].flatMap(
    (cell) => cell || [],
  )
}

function readCreatedAt(cell: string | undefined, order?: DateOrder): Date | undefined | Refusal {
  if (!cell) return undefined
  const date = readDate(cell, 'created_at', order)
  if (isRefusal(date) || date < fromNow(DAY)) return date
  return refuseOperator(`${quote(cell)} is in the future.`, 'created_at')
}

/** Needs a sent email too, if the file shows that: Devise's `skip_confirmation!` confirms without one. */
function readVerified({ email_verified, confirmation_sent_at: sent }: Values): boolean | Refusal {
  const flag = readFlag(email_verified, 'email_verified')
  return flag === true ? sent === undefined || isSet(sent) : (flag ?? false)
}

/** Reads a consent as JSON, as the export writes it. A bare "true" would have no version and no time. */
function readConsent(cell = ''): unknown {
  if (!unlessEmpty(cell) || isNo(cell)) return null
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
    const flag = type === 'checkbox' && readFlag(values[column], column)
    if (isRefusal(flag)) return flag
    if (type === 'checkbox') read[name] = flag
    else read[name] = (type === 'consent' ? readConsent : unlessSqlNull)(values[column])
  }
  return parseFieldValues(fields, read)
}

/** A refusal's `field` is the column at fault. */
export function parseRow(
  values: Values,
  order?: DateOrder,
  userFields: UserFields = {},
  groupNames?: GroupNames,
): Outcome<{ row: ImportRow }> {
  const email = parseAddress(values.email ?? '')
  if (!email.ok && email.reason === 'address-empty') return refuseOperator('It is empty.', 'email')
  if (!email.ok) return { ...email, field: 'email' }

  const id = readId(values)
  if (id && !ID.test(id))
    return refuseOperator(
      /^[\d.,]+e\+\d+$/i.test(id)
        ? `${quote(id)} was rounded, probably by a spreadsheet. Export the column again, as text.`
        : `${quote(id)} cannot be an id, which has up to 128 ASCII letters, digits and . : | _ -`,
      'id',
    )

  const typedName =
    unlessSqlNull(values.name) ||
    `${unlessSqlNull(values.first_name)} ${unlessSqlNull(values.last_name)}`
  const name = parseName(typedName)
  if (!name.ok) return { ...name, field: 'name' }
  if (name.value?.includes('\ufffd'))
    return refuseOperator(
      `${quote(name.value)} has a letter that was lost in a wrong encoding.`,
      'name',
    )

  const verified = readVerified(values)
  if (isRefusal(verified)) return verified
  const ban = readBan(values, order)
  if (isRefusal(ban)) return ban
  const groups = readGroups(values, groupNames)
  const createdAt = readCreatedAt(unlessEmpty(values.created_at), order)
  if (isRefusal(createdAt)) return createdAt

  const fields = readFields(values, userFields)
  if (!fields.ok) return fields

  const hash = values.isPasswordTemporary ? undefined : unlessEmpty(values.password_hash)
  const row = {
    email: email.value,
    id,
    name: name.value,
    // Django marks an account without a password with "!" and random letters.
    passwordHash: hash && !/^![A-Za-z0-9]*$/.test(hash) ? hash : undefined,
    verified,
    isExternal: values.isExternal,
    ...ban,
    groups: groups.names,
    createdAt,
    ...asProperty(fields.values),
    ...readDetails(values, verified, groups.leftOut),
  }
  return { ok: true, row }
}
