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

/** One of ours, or a user field of the configuration. */
export type Field = keyof typeof HEADERS | `fields.${string}`

/** A row's cells, by field. */
export type Values = Partial<Record<Field, string>>

interface Match {
  field: Field
  /** The lower, the better. */
  rank: number
}

const spellings = Object.entries(HEADERS).flatMap(([field, headers]) =>
  headers.split(' ').map((spelling, rank) => ({ field: field as Field, spelling, rank })),
)

/** Shorter ones are a typo away from other words. */
const LONG_ENOUGH_FOR_TYPOS = 9

function plainOf(header: string): string {
  return header
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\(.*?\)|[^a-z0-9]/g, '')
}

function findSpelling(header: string): Match | undefined {
  const plain = plainOf(header).replace(/\d/g, '')
  return (
    spellings.find(({ spelling }) => spelling === plain) ??
    spellings.find(
      ({ spelling, rank }) =>
        rank === 0 && spelling.length >= LONG_ENOUGH_FOR_TYPOS && countTypos(plain, spelling) <= 1,
    )
  )
}

/** `fields.company`, or `company` where that is none of ours: a column `active` must go on disabling. */
function findUserField(header: string, names: string[]): Match | undefined {
  const spelled = (name: string) => [`fields.${name}`, ...(findSpelling(header) ? [] : [name])]
  for (const read of [(text: string) => text.trim(), plainOf])
    for (const name of names) {
      const rank = spelled(name).map(read).indexOf(read(header))
      if (rank >= 0) return { field: `fields.${name}`, rank }
    }
  return undefined
}

export interface Columns {
  /** The position of each field that the file has. */
  positions: Map<Field, number>
  ignored: string[]
  /** A header that stands twice. */
  repeated?: string
}

export function matchColumns(headers: string[], userFields: string[] = []): Columns {
  const columns: Columns = { positions: new Map(), ignored: [] }
  const ranks = new Map<Field, number>()
  headers.forEach((header, position) => {
    const found =
      header.length < 100 ? (findUserField(header, userFields) ?? findSpelling(header)) : undefined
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
