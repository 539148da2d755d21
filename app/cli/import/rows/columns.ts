// Finds out which column of a file is which, however its header is spelled.
import { countTypos } from '~/base/typos'
import type { LinkedAccount } from './linked-accounts'
import { simplifyName } from './record'

/** Lists each field's headers, as `simplifyName` gives them. If a file has two, the earlier here is used. */
const HEADERS = {
  email:
    'email emailaddress mail mailaddress useremail primaryemail primaryemailaddress emailadresse adresseemail courriel correo correoelectronico',
  id: 'id userid uid uuid pk',
  name: 'name fullname displayname nom nombre nome',
  first_name: 'firstname givenname vorname prenom',
  last_name: 'lastname familyname surname nachname',
  password_hash:
    'passwordhash hash hashedpassword encryptedpassword passworddigest pwhash password passwort',
  email_verified:
    'emailverified isemailverified verifiedemail verified isverified emailconfirmed confirmed emailverifiedat emailconfirmedat verifiedat confirmedat',
  groups: 'groups group roles role gruppen groupes grupos',
  created_at:
    'createdat created createdon createddate datecreated creationdate datejoined joined joinedat signupdate registered',
  disabled: 'disabled isdisabled banned blocked',
  active: 'isactive active enabled',
}

/** These must be spelled exactly, and a user field of the same name takes their column. */
const OPTIONAL_HEADERS = {
  confirmation_sent_at: 'confirmationsentat',
  username: 'username',
  phone: 'phone phonenumber',
  phone_verified: 'phoneverified phonenumberverified',
  language: 'language locale',
  two_factor: 'twofactor twofactorenabled mfaenabled totpenabled otprequiredforlogin',
  totp_secret: 'totpsecret',
  recovery_codes: 'recoverycodes',
  passkeys: 'passkeys',
  passkeys_only: 'passkeysonly',
  linked_accounts: 'linkedaccounts',
  ban_expires: 'banexpires',
  until: 'banneduntil',
  deleted: 'deletedat isanonymous isguest isserviceaccount',
}

/**
 * Each keeps someone out in its own way: `disabled` and `deleted` with yes, `active` with anything
 * but yes, and `until` with a future date.
 */
const MEANINGS = ['disabled', 'active', 'until', 'deleted'] as const
export type Meaning = (typeof MEANINGS)[number]

/** A column stands for one of our fields, or for a user field of the configuration. */
export type Target = keyof typeof HEADERS | keyof typeof OPTIONAL_HEADERS | `fields.${string}`

/** Each column that can keep someone out gets its own field, such as `disabled.banned`, so all count. */
export type Field = Exclude<Target, Meaning> | `${Meaning}.${string}`

/** Holds a row's cells by field, and the values that its source has derived. */
export type Values = Partial<Record<Field, string>> & {
  /** Lists the roles that the source has found outside the column `groups`. */
  foreignGroups?: string[]
  linkedAccounts?: LinkedAccount[]
  lostId?: boolean
  /** Set if the user signs in at another provider or by email, so that no file has their password. */
  isExternal?: boolean
  /** Set if the user had one, whatever the column `two_factor` says. */
  hasSecondFactor?: boolean
  /** Set if the old system would have made its owner choose another. */
  isPasswordTemporary?: boolean
  /** Set if an operator chose or allowed the user name, which may then be one such as "admin". */
  trustsUsername?: boolean
}

export function toField(target: Target, header: string): Field {
  const meaning = MEANINGS.find((one) => one === target)
  return meaning ? `${meaning}.${header.trim()}` : (target as Field)
}

interface Match {
  target: Target
  /** The match with the lowest rank wins. */
  rank: number
}

function listSpellings(table: Record<string, string>): (Match & { spelling: string })[] {
  return Object.entries(table).flatMap(([target, headers]) =>
    headers.split(' ').map((spelling, rank) => ({ target: target as Target, spelling, rank })),
  )
}

const spellings = listSpellings(HEADERS)
const optionalSpellings = listSpellings(OPTIONAL_HEADERS)

/** A shorter header is only one typo away from other words. */
const LONG_ENOUGH_FOR_TYPOS = 9

function findSpelling(header: string): Match | undefined {
  const plain = simplifyName(header).replace(/\d/g, '')
  return (
    spellings.find(({ spelling }) => spelling === plain) ??
    spellings.find(
      ({ spelling, rank }) =>
        rank === 0 && spelling.length >= LONG_ENOUGH_FOR_TYPOS && countTypos(plain, spelling) <= 1,
    )
  )
}

/**
 * Matches `fields.company`, and a bare `company` unless that is one of our headers. So a column
 * `active` still disables, even if there is a user field of that name.
 */
function findUserField(header: string, names: string[]): Match | undefined {
  const spelled = (name: string) => [`fields.${name}`, ...(findSpelling(header) ? [] : [name])]
  for (const read of [(text: string) => text.trim(), simplifyName])
    for (const name of names) {
      const rank = spelled(name).map(read).indexOf(read(header))
      if (rank >= 0) return { target: `fields.${name}`, rank }
    }
  return undefined
}

function findMatch(header: string, headers: string[], userFields: string[]): Match | undefined {
  const optional = optionalSpellings.find(({ spelling }) => spelling === simplifyName(header))
  // If the file also has `fields.phone`, as our export does, then `phone` is our own column.
  if (optional && headers.some((other) => simplifyName(other) === `fields${optional.spelling}`))
    return optional
  return findUserField(header, userFields) ?? findSpelling(header) ?? optional
}

export interface Columns {
  /** The position of each field that the file has. */
  positions: Map<Field, number>
  /** Names a header that the file has twice. */
  repeated?: string
}

export function matchColumns(headers: string[], userFields: string[] = []): Columns {
  const columns: Columns = { positions: new Map() }
  const ranks = new Map<Field, number>()
  headers.forEach((header, position) => {
    const found = header && header.length < 100 && findMatch(header, headers, userFields)
    if (!found) return
    const field = toField(found.target, header)
    const earlier = ranks.get(field) ?? Infinity
    if (found.rank === earlier) columns.repeated = header.trim()
    if (found.rank >= earlier) return
    ranks.set(field, found.rank)
    columns.positions.set(field, position)
  })
  return columns
}
