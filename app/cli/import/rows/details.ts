// Reads the values that an account can do without. One that cannot be used is left out, and the
// summary says so.
import * as z from 'zod'
import { ACCOUNT, SIZES } from '~/base/limits'
import { tidyLine } from '~/input/name'
import { isReservedUsername, parseUsername } from '~/input/username'
import type { AuthenticatorKey } from '~/verification/authenticators'
import { parseKey } from './authenticator-key'
import { unlessEmpty, isNo, isSet, isYes, readList } from './cells'
import type { Values } from './columns'
import { readLinkedAccounts, type LinkedAccount } from './linked-accounts'
import { parseIfJson } from './record'

/** Each completes the summary's sentence "3 without". */
export const LEFT_OUT = {
  id: 'their old id, which has an address in it',
  password_hash: 'a password hash, which cannot be checked or was temporary',
  groups:
    'a group, whose name is too long, reserved or not in Latin letters (--group gives it one)',
  username: 'a user name, which is taken, reserved or not allowed',
  phone: 'a phone number, which is not verified or has no country code',
  language: 'a language, which is not offered here',
  linked_accounts: 'a linked account (docs/migrating.md says which are kept)',
  passkeys: 'a passkey, which is taken or damaged',
  recovery_codes: 'recovery codes, which are taken or damaged',
}

export type Detail = keyof typeof LEFT_OUT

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

type ImportedPasskey = z.infer<typeof passkeysSchema>[number]

export interface Details {
  username?: string
  phone?: string
  /** It has not been matched with the offered languages yet. */
  language?: string
  authenticator?: AuthenticatorKey
  /** These are the hashes of the codes. */
  recoveryCodes?: string[]
  passkeys?: ImportedPasskey[]
  passkeysOnly?: true
  linkedAccounts?: LinkedAccount[]
  /** Set if the user had a second factor, and the file has no key that we can use. */
  lostSecondFactor?: true
  leftOut?: Detail[]
}

function readUsername(cell: string, { trustsUsername }: Values): string | undefined {
  const name = parseUsername(cell)
  return name && (trustsUsername || !isReservedUsername(name)) ? name : undefined
}

/** Keeps only a verified number, since apps are told that an account's number is verified. */
function readPhone(cell: string, values: Values): string | undefined {
  const number = cell.replace(/[\s().-]/g, '')
  return /^\+[1-9]\d{6,14}$/.test(number) && isYes(values.phone_verified) ? number : undefined
}

/** Leaves out the passkeys and linked accounts of an unverified address, which may be a stranger's. */
export function readDetails(values: Values, verified: boolean, lostGroups: boolean): Details {
  const leftOut: Detail[] = lostGroups ? ['groups'] : []
  if (values.lostId) leftOut.push('id')
  if (values.isPasswordTemporary && unlessEmpty(values.password_hash)) leftOut.push('password_hash')
  function read<T>(field: Detail, parse: (cell: string, values: Values) => T): T | undefined {
    const cell = unlessEmpty(values[field])
    const value = cell && cell !== '[]' ? parse(cell, values) : null
    if (value === undefined) leftOut.push(field)
    return value ?? undefined
  }
  const linkedAccounts = readLinkedAccounts(values.linked_accounts, values.linkedAccounts)
  if (linkedAccounts.length > 0 && !verified) leftOut.push('linked_accounts')
  const key = isNo(values.two_factor) ? undefined : unlessEmpty(values.totp_secret)
  const authenticator = key ? parseKey(key) : undefined
  const passkeys = read('passkeys', (cell) =>
    verified ? passkeysSchema.safeParse(parseIfJson(cell)).data : undefined,
  )
  const passkeysOnly = (isSet(values.passkeys_only) && !!passkeys) || undefined
  const lostKey = !authenticator && (!!key || isSet(values.two_factor) || values.hasSecondFactor)
  return {
    username: read('username', readUsername),
    phone: read('phone', readPhone),
    language: unlessEmpty(values.language),
    authenticator,
    recoveryCodes: read('recovery_codes', (cell) =>
      authenticator || passkeysOnly
        ? recoveryCodesSchema.safeParse(readList(cell)).data
        : undefined,
    ),
    passkeys,
    passkeysOnly,
    linkedAccounts: verified && linkedAccounts.length > 0 ? linkedAccounts : undefined,
    lostSecondFactor: lostKey || (isSet(values.passkeys_only) && !passkeys) || undefined,
    leftOut: leftOut.length > 0 ? leftOut : undefined,
  }
}
