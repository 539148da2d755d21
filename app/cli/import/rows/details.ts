// What an account can do without. A value that cannot be used is left out, and the summary says so.
import * as z from 'zod'
import { ACCOUNT, SIZES } from '~/base/limits'
import { tidyLine } from '~/input/name'
import { isReservedUsername, parseUsername } from '~/input/username'
import type { AuthenticatorKey } from '~/verification/authenticators'
import { parseKey } from './authenticator-key'
import { given, isNo, isSet, isYes, readList } from './cells'
import type { Values } from './columns'
import { readLinks, type Link } from './links'
import { unpack } from './record'

export type Detail =
  | 'id'
  | 'password_hash'
  | 'groups'
  | 'username'
  | 'phone'
  | 'language'
  | 'linked_accounts'
  | 'passkeys'
  | 'recovery_codes'

const base64url = z.string().regex(/^[\w-]{1,4096}$/)
const passkeysSchema = z
  .array(
    z.object({
      id: base64url,
      name: z
        .string()
        .max(SIZES.name)
        .transform((name) => tidyLine(name) ?? ''),
      publicKey: base64url,
      counter: z.int().min(0),
      transports: z.string().regex(/^[\w ,-]{0,200}$/),
      createdAt: z.iso.datetime(),
    }),
  )
  .max(ACCOUNT.passkeys)
const recoveryCodesSchema = z.array(z.string().regex(/^[\w-]{43}$/)).max(10)

export type ImportedPasskey = z.infer<typeof passkeysSchema>[number]

export interface Details {
  username?: string
  phone?: string
  /** Not matched with the offered ones yet. */
  language?: string
  authenticator?: AuthenticatorKey
  /** Their hashes. */
  recoveryCodes?: string[]
  passkeys?: ImportedPasskey[]
  passkeysOnly?: true
  links?: Link[]
  /** It had one in the old system, and the file has no key that we can use. */
  lostSecondFactor?: true
  leftOut?: Detail[]
}

function readUsername(cell: string, { trustsUsername }: Values): string | undefined {
  const name = parseUsername(cell)
  return name && (trustsUsername || !isReservedUsername(name)) ? name : undefined
}

/** Apps are told that an account's number is verified. */
function readPhone(cell: string, values: Values): string | undefined {
  const number = cell.replace(/[\s().-]/g, '')
  return /^\+[1-9]\d{6,14}$/.test(number) && isYes(values.phone_verified) ? number : undefined
}

/** Without a verified address, a way in that needs no mail may be a stranger's. */
export function readDetails(values: Values, verified: boolean, lostGroups: boolean): Details {
  const leftOut: Detail[] = lostGroups ? ['groups'] : []
  if (values.lostId) leftOut.push('id')
  if (values.isPasswordTemporary && given(values.password_hash)) leftOut.push('password_hash')
  function read<T>(field: Detail, parse: (cell: string, values: Values) => T): T | undefined {
    const cell = given(values[field])
    const value = cell && cell !== '[]' ? parse(cell, values) : null
    if (value === undefined) leftOut.push(field)
    return value ?? undefined
  }
  const links = readLinks(values.linked_accounts, values.links)
  if (links.length > 0 && !verified) leftOut.push('linked_accounts')
  const key = isNo(values.two_factor) ? undefined : given(values.totp_secret)
  const authenticator = key ? parseKey(key) : undefined
  const passkeys = read('passkeys', (cell) =>
    verified ? passkeysSchema.safeParse(unpack(cell)).data : undefined,
  )
  const passkeysOnly = (isSet(values.passkeys_only) && !!passkeys) || undefined
  const lostKey = !authenticator && (!!key || isSet(values.two_factor) || values.hasSecondFactor)
  return {
    username: read('username', readUsername),
    phone: read('phone', readPhone),
    language: given(values.language),
    authenticator,
    recoveryCodes: read('recovery_codes', (cell) =>
      authenticator || passkeysOnly
        ? recoveryCodesSchema.safeParse(readList(cell)).data
        : undefined,
    ),
    passkeys,
    passkeysOnly,
    links: verified && links.length > 0 ? links : undefined,
    lostSecondFactor: lostKey || (isSet(values.passkeys_only) && !passkeys) || undefined,
    leftOut: leftOut.length > 0 ? leftOut : undefined,
  }
}
