// Looking up and ending what is still pending.
import type { Tx, Verification } from '~/db/database'
import { findAllBy, inBatches, update, updateAll } from '~/db/direct'
import { list, sql, type Sql } from '~/db/sql'
import { purposeNames, purposes, TAKE_BACK, type PurposeName } from './purposes'
import { sameTopic, type CodeRequest, type Issued, type Topic } from './rows'

const ENDED = { state: 'ended', copy: null }
const lasting = purposeNames.filter((name) => purposes[name].outlivesChanges)

type Whose = { target: string } | { subject: string }

function inScope(scope?: string | null): Sql {
  return sql`coalesce(scope, '') = ${scope ?? ''}`
}

/**
 * The ids of this browser's unexpired requests for the same thing, newest first. Those that were
 * ended are among them, or a stranger could tell from the next step that the owner has signed in.
 */
export async function listOwnRequests(
  tx: Tx,
  { purpose, target, subject, browser, scope }: Omit<CodeRequest, 'redirectTo'>,
): Promise<string[]> {
  const rows = await tx.$direct.query<Pick<Issued, 'id' | 'subject'>>(sql`
    SELECT id, subject FROM "Verification"
    WHERE target = ${target} AND purpose = ${purpose} AND "expiresAt" > ${new Date()}
      AND browser = ${browser} AND state <> 'spent' AND ${inScope(scope)}
    ORDER BY "expiresAt" DESC`)
  return rows
    .filter((row) => !purposes[purpose].forAccount || row.subject === subject)
    .map(({ id }) => id)
}

/** The ids of the usable verifications for the same thing, whoever asked for them. */
export async function listUsable(tx: Tx, topic: Topic): Promise<string[]> {
  const rows = await tx.$direct.query<{ id: string }>(sql`
    SELECT id FROM "Verification"
    WHERE ${sameTopic(topic)} AND state = 'pending' AND "expiresAt" > ${new Date()}`)
  return rows.map(({ id }) => id)
}

export async function stillPending(tx: Tx, ids: string[]): Promise<Set<string>> {
  const pending = new Set<string>()
  for (const batch of inBatches(ids)) {
    const rows = await tx.$direct.query<{ id: string }>(
      sql`SELECT id FROM "Verification" WHERE id IN (${list(batch)}) AND state = 'pending'`,
    )
    for (const { id } of rows) pending.add(id)
  }
  return pending
}

/** After a success, ends the other requests for the same thing. */
export async function endSiblings(tx: Tx, topic: Topic): Promise<void> {
  if (purposes[topic.purpose].outlivesChanges) return
  await update(
    tx,
    'Verification',
    ENDED,
    sql`${sameTopic(topic)} AND state = 'pending' AND ${inScope(topic.scope)}`,
  )
}

/** Of many callers, one gets true. */
export async function clearDetails(tx: Tx, id: string): Promise<boolean> {
  return (
    (await update(tx, 'Verification', { details: null }, sql`id = ${id} AND details IS NOT NULL`)) >
    0
  )
}

export function endVerifications(tx: Tx, ids: string[]): Promise<void> {
  return updateAll(tx, 'Verification', ids, ENDED, sql`state = 'pending'`)
}

export function setExpiry(tx: Tx, ids: string[], expiresAt: Date): Promise<void> {
  return updateAll(tx, 'Verification', ids, { expiresAt }, sql`state = 'pending'`)
}

/**
 * Ends the codes and links of an address or an account, except those that outlive changes. One with
 * a scope belongs to the account that asked: a team's invitation still works after the address signs up.
 */
export async function endCodes(tx: Tx, whose: Whose, spared?: PurposeName): Promise<void> {
  if ('target' in whose) await tx.$lock(whose.target)
  const scope = 'target' in whose ? null : undefined
  await tx.verification.updateMany({
    where: { ...whose, scope, state: 'pending', purpose: { notIn: lasting, not: spared } },
    data: ENDED,
  })
}

/** Spares a take-back that waits for its second factor, or a thief could keep interrupting it. */
export async function endGrants(tx: Tx, whose: Whose, spared?: PurposeName): Promise<void> {
  await tx.grant.deleteMany({ where: { ...whose, takeBackId: null, purpose: { not: spared } } })
}

/** Ends the sign-ins that began with this way in, and wait for their second factor. */
export async function endGrantsOpenedBy(tx: Tx, subject: string, key: string): Promise<void> {
  await tx.grant.deleteMany({ where: { subject, waysIn: { contains: key } } })
}

/** Ends codes, links and grants, except those of the purpose that is `spared`. */
export async function endPending(tx: Tx, whose: Whose, spared?: PurposeName): Promise<void> {
  await endCodes(tx, whose, spared)
  await endGrants(tx, whose, spared)
}

/** For an account that is deleted or an API key that is revoked: nothing outlives that. */
export async function endEverything(tx: Tx, subject: string): Promise<void> {
  await tx.verification.updateMany({ where: { subject, state: 'pending' }, data: ENDED })
  await tx.grant.deleteMany({ where: { subject } })
}

/** For a restored backup. Invitations and take-back links stay, since nobody can ask for them again. */
export async function endAllCodesAndGrants(tx: Tx): Promise<void> {
  const purpose = { notIn: [TAKE_BACK, 'invitation'] }
  await tx.verification.updateMany({ where: { state: 'pending', purpose }, data: ENDED })
  await tx.grant.deleteMany()
  await tx.ssoStep.deleteMany()
}

/** The ids of what is pending for these addresses, except what outlives changes. */
export async function listPendingOf(tx: Tx, targets: string[]): Promise<string[]> {
  const rows = await findAllBy(tx, 'Verification', 'target', targets)
  const endsNow = ({ state, purpose, scope }: Verification) =>
    state === 'pending' && !scope && !(lasting as string[]).includes(purpose)
  return rows.filter(endsNow).map(({ id }) => id)
}
