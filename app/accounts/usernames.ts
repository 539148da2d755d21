// Apps match their own accounts by the user name, so a name that was given once is never another's.
import { randomInt } from 'node:crypto'
import { refuse, refuseOperator, type Outcome } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { findBy, update } from '~/db/direct'
import { sql } from '~/db/sql'
import { parseUsername, USERNAME_RULE, usernameFrom } from '~/input/username'

/** False if another account has it, or ever had. */
async function setUsername(tx: Tx, userId: string, username: string): Promise<boolean> {
  const id = hashToken(username)
  await tx.$direct.execute(sql`
    INSERT INTO "TakenUsername" (id, "userId") VALUES (${id}, ${userId}) ON CONFLICT DO NOTHING`)
  const [taken] = await tx.$direct.query<{ userId: string | null }>(sql`
    SELECT "userId" FROM "TakenUsername" WHERE id = ${id}`)
  if (taken?.userId !== userId) return false
  await update(tx, 'User', { username }, sql`id = ${userId}`)
  return true
}

/** Gives the account the name that the operator has typed. */
export async function chooseUsername(
  tx: Tx,
  userId: string,
  typed: string,
): Promise<Outcome<{ username: string }>> {
  const username = parseUsername(typed)
  if (!username) return refuseOperator(`A user name has ${USERNAME_RULE}.`, 'username')
  if (await setUsername(tx, userId, username)) return { ok: true, username }
  return refuse('username-taken', { field: 'username', detail: username })
}

/** Makes one from the address, unless the account has one. */
export async function giveUsername(
  tx: Tx,
  { id, email }: { id: string; email: string },
): Promise<string> {
  await tx.$lock(email)
  const present = (await findBy(tx, 'User', 'id', id))?.username
  if (present) return present
  const plain = usernameFrom(email)
  if (plain && (await setUsername(tx, id, plain))) return plain
  // Not the next free number, which would tell how many others there are.
  for (let limit = 10_000; ; limit *= 10) {
    const numbered = `${plain ?? 'user'}-${randomInt(limit / 10, limit)}`
    if (await setUsername(tx, id, numbered)) return numbered
  }
}
