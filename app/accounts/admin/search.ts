// Searching accounts at a cost that does not grow with their number.
import type { Tx, User } from '~/db/database'
import { withLastAddress } from '../users'

/** How many accounts one page looks through for a match that no index can find. */
const SCANNED_PER_PAGE = 5000

/** Which of the passes below, and the sort key at which it goes on. */
export type Position = [pass: number, ...after: string[]]

interface Found {
  users: User[]
  /** Set unless the pass has ended. */
  after?: string[]
}

type Pass = (tx: Tx, text: string, after: string[], most: number) => Promise<Found>

function capitalised(text: string): string {
  return text.toLowerCase().replace(/(?<!\p{L})\p{L}/gu, (letter) => letter.toUpperCase())
}

/** PostgreSQL may sort without regard to case and accents. */
function startsAlike(value: string | null, start: string): boolean {
  const fold = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()
  return fold(value ?? '').startsWith(fold(start))
}

/** The address of a deleted account is in no order here, so only the last pass finds it. */
const addressStarts = ({ email, deletedAt }: User, text: string) =>
  !deletedAt && email.startsWith(text.toLowerCase())
const nameStarts = ({ name }: User, text: string) => !!name?.startsWith(capitalised(text))

const byStartOfAddress: Pass = async (tx, text, [after], most) => {
  const email = after ? { gt: after } : { gte: text.toLowerCase() }
  const rows = await tx.user.findMany({ where: { email }, orderBy: { email: 'asc' }, take: most })
  const last = rows[most - 1]
  return {
    users: rows.filter((user) => addressStarts(user, text)),
    after: last && startsAlike(last.email, text) ? [last.email] : undefined,
  }
}

const byStartOfName: Pass = async (tx, text, [name = capitalised(text), id = ''], most) => {
  const rows = await tx.$queryRaw<User[]>`
    SELECT * FROM "User" WHERE (name, id) > (${name}, ${id}) ORDER BY name, id LIMIT ${most}`
  const last = rows[most - 1]
  return {
    users: rows.filter((user) => nameStarts(user, text) && !addressStarts(user, text)),
    after: last?.name && startsAlike(last.name, text) ? [last.name, last.id] : undefined,
  }
}

const byAnyPart: Pass = async (tx, text, [after = ''], most) => {
  const [window] = await tx.$queryRaw<{ last: string | null; size: bigint }[]>`
    SELECT max(email) AS last, count(*) AS size FROM (
      SELECT email FROM "User" WHERE email > ${after} ORDER BY email LIMIT ${SCANNED_PER_PAGE}) sub`
  if (!window?.last) return { users: [] }
  const escaped = (part: string) => part.replace(/[!%_]/g, '!$&')
  const [lower, capital] = [escaped(text.toLowerCase()), capitalised(text)]
  // SQLite knows the case of ASCII letters only. The last two lines leave out what the other passes found.
  const users = await tx.$queryRaw<User[]>`
    SELECT * FROM "User" WHERE email > ${after} AND email <= ${window.last}
      AND (coalesce("deletedEmail", email) LIKE ${`%${lower}%`} ESCAPE '!' OR lower(name) LIKE ${`%${lower}%`} ESCAPE '!'
        OR name LIKE ${`%${escaped(capital)}%`} ESCAPE '!')
      AND ("deletedEmail" IS NOT NULL OR email NOT LIKE ${`${lower}%`} ESCAPE '!')
      AND substr(coalesce(name, ''), 1, length(${capital})) <> ${capital}
    ORDER BY email LIMIT ${most}`
  const end = users[most - 1]?.email ?? (Number(window.size) === SCANNED_PER_PAGE && window.last)
  return { users, after: end ? [end] : undefined }
}

const PASSES = [byStartOfAddress, byStartOfName, byAnyPart]

/**
 * Addresses that start with the text, then names that do, then those that have it anywhere. A page
 * can be short, or empty, and still have a next one.
 */
export async function searchUsers(
  tx: Tx,
  text: string,
  [pass, ...after]: Position,
  most: number,
): Promise<{ users: User[]; next?: Position }> {
  const users: User[] = []
  for (const run of PASSES.slice(pass)) {
    const found = await run(tx, text, after, Math.max(1, most - users.length))
    users.push(...found.users.map(withLastAddress))
    if (found.after) return { users, next: [PASSES.indexOf(run), ...found.after] }
    after = []
  }
  return { users }
}
