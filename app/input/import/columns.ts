// Which column of an imported file is which, however its header is spelled.
import { countTypos } from '~/base/typos'

/** Without case, accents or punctuation. If a file has two for one field, the earlier here is used. */
const HEADERS = {
  email:
    'email emailaddress mail mailaddress useremail primaryemail emailadresse adresseemail courriel correo correoelectronico',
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
  is_active: 'isactive active enabled',
}

export type Field = keyof typeof HEADERS

/** A row's cells, by field. */
export type Values = Partial<Record<Field, string>>

const spellings = Object.entries(HEADERS).flatMap(([field, headers]) =>
  headers.split(' ').map((spelling, rank) => ({ field: field as Field, spelling, rank })),
)

/** Shorter ones are a typo away from other words. */
const LONG_ENOUGH_FOR_TYPOS = 9

function findSpelling(header: string): (typeof spellings)[number] | undefined {
  const plain = header
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\(.*?\)|[^a-z]/g, '')
  return (
    spellings.find(({ spelling }) => spelling === plain) ??
    spellings.find(
      ({ spelling, rank }) =>
        rank === 0 && spelling.length >= LONG_ENOUGH_FOR_TYPOS && countTypos(plain, spelling) <= 1,
    )
  )
}

export interface Columns {
  /** The position of each field that the file has. */
  positions: Map<Field, number>
  ignored: string[]
  /** A header that stands twice. */
  repeated?: string
}

export function matchColumns(headers: string[]): Columns {
  const columns: Columns = { positions: new Map(), ignored: [] }
  const ranks = new Map<Field, number>()
  headers.forEach((header, position) => {
    const found = header.length < 100 ? findSpelling(header) : undefined
    if (!found) return
    const earlier = ranks.get(found.field) ?? Infinity
    if (found.rank === earlier) columns.repeated = header.trim()
    if (found.rank >= earlier) return
    ranks.set(found.field, found.rank)
    columns.positions.set(found.field, position)
  })
  const used = new Set(columns.positions.values())
  columns.ignored = headers.filter((header, position) => header.trim() && !used.has(position))
  return columns
}
