// Searching accounts at a cost that does not grow with their number.
import type { Tx, User } from '~/db/database'
import { sql } from '~/db/sql'
import { fold } from '~/input/admin/fold'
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

type Searched = Pick<User, 'id' | 'email' | 'name' | 'deletedAt' | 'deletedEmail'>

type Pass = (tx: Tx, text: string, after: string[], most: number) => Promise<Found>

function capitalised(text: string): string {
  return text.toLowerCase().replace(/(?<!\p{L})\p{L}/gu, (letter) => letter.toUpperCase())
}

/** PostgreSQL may sort without regard to case and accents. */
function startsAlike(value: string | null, start: string): boolean {
  return fold(value ?? '').startsWith(fold(start))
}

/** The address of a deleted account is in no order here, so only the last pass finds it. */
const addressStarts = ({ email, deletedAt }: Searched, text: string) =>
  !deletedAt && email.startsWith(text.toLowerCase())
const nameStarts = ({ name }: Searched, text: string) => !!name?.startsWith(capitalised(text))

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

/** Neither engine can compare without accents by itself, so this pass does that here. */
const byAnyPart: Pass = async (tx, text, [after = ''], most) => {
  const window = await tx.$direct.query<Searched>(sql`
    SELECT id, email, name, "deletedAt", "deletedEmail" FROM "User"
    WHERE email > ${after} ORDER BY email LIMIT ${SCANNED_PER_PAGE}`)
  const wanted = fold(text)
  const matches = window
    .filter((user) =>
      [user.deletedEmail ?? user.email, user.name ?? ''].some((value) =>
        fold(value).includes(wanted),
      ),
    )
    // The other passes have found these.
    .filter((user) => !addressStarts(user, text) && !nameStarts(user, text))
    .slice(0, most)
  const where = { id: { in: matches.map(({ id }) => id) } }
  const end = (matches[most - 1] ?? window[SCANNED_PER_PAGE - 1])?.email
  return {
    users: matches[0] ? await tx.user.findMany({ where, orderBy: { email: 'asc' } }) : [],
    after: end ? [end] : undefined,
  }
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
