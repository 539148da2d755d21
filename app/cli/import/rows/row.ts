// One row of an imported file, from its cells to the values of an account.
import type { FieldValues, UserFields } from '~/base/config'
import { isRefusal, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { DAY, fromNow } from '~/base/time'
import { parseAddress } from '~/input/address'
import { parseFieldValues, type ParsedFields } from '~/input/fields/parse'
import { asProperty } from '~/input/fields/values'
import { parseName } from '~/input/name'
import { given, isNo, isSet, quote, readDate, readFlag, textOf } from './cells'
import type { Field, Values } from './columns'
import type { DateOrder } from './date'
import { readDetails, type Details } from './details'
import { readGroups, type GroupNames } from './groups'
import { readBan, type Ban } from './status'

export interface ImportRow extends Details, Ban {
  email: string
  id?: string
  name: string | null
  /** Not checked yet. */
  passwordHash?: string
  verified: boolean
  isExternal?: boolean
  groups: string[]
  createdAt?: Date
  fields?: FieldValues
}

/** An id travels in URLs, in headers and in OpenID tokens. */
const ID = /^(?!\.+$)[\w.:|-]{1,128}$/

/** A number column with gaps is often written with decimals: 12.0. */
export function readId(values: Values): string | undefined {
  return given(values.id)?.replace(/^(\d+)[.,]0+$/, '$1')
}

/** The cells that are read as dates, and so may need to know whether the day comes first. */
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

/** Devise's `skip_confirmation!` confirms an address to which no mail was ever sent. */
function readVerified({ email_verified, confirmation_sent_at: sent }: Values): boolean | Refusal {
  const flag = readFlag(email_verified, 'email_verified')
  return flag === true ? sent === undefined || isSet(sent) : (flag ?? false)
}

/** A consent is JSON, as the export writes it. A bare "true" would have no version and no time. */
function readConsent(cell = ''): unknown {
  if (!given(cell) || isNo(cell)) return null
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
    else read[name] = (type === 'consent' ? readConsent : textOf)(values[column])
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
    textOf(values.name) || `${textOf(values.first_name)} ${textOf(values.last_name)}`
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
  const createdAt = readCreatedAt(given(values.created_at), order)
  if (isRefusal(createdAt)) return createdAt

  const fields = readFields(values, userFields)
  if (!fields.ok) return fields

  const hash = values.isPasswordTemporary ? undefined : given(values.password_hash)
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
