// Every budget is a list of charges. What a budget allows is decided by its owner.
import { ago, DAY, until } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Charge as Row, Tx } from './database'
import { insert } from './direct'
import { limitTo, sql } from './sql'

/** No budget looks further back. */
export const LEDGER_MEMORY = 30 * DAY

export type Charge = Pick<Row, 'about' | 'createdAt'>

/** Lists the charges of a budget within the window, newest first. */
export function recentCharges(
  tx: Tx,
  budget: string,
  window: number,
  most: number,
): Promise<Charge[]> {
  return tx.$direct.query<Charge>(sql`
    SELECT about, "createdAt" FROM "Charge" WHERE budget = ${budget} AND "createdAt" > ${ago(window)}
    ORDER BY "createdAt" DESC ${limitTo(most)}`)
}

/** Returns how long it is until fewer than `limit` of these charges lie within the window, or 0. */
export function waitFor(charges: Charge[], limit: number, window: number): number {
  const oldest = charges[limit - 1]
  return oldest ? Math.max(0, until(oldest.createdAt) + window) : 0
}

export async function dailyWait(tx: Tx, budget: string, limit: number): Promise<number> {
  return waitFor(await recentCharges(tx, budget, DAY, limit), limit, DAY)
}

export async function charge(tx: Tx, budget: string, about?: string): Promise<string> {
  const id = newId()
  await insert(tx, 'Charge', { id, budget, about, createdAt: new Date() })
  return id
}

/** Returns the id of the charge, or nothing if the budget for the day is used up. */
export async function chargeIfLeftToday(
  tx: Tx,
  budget: string,
  limit: number,
): Promise<string | undefined> {
  return (await dailyWait(tx, budget, limit)) ? undefined : charge(tx, budget)
}

/** Charges something that works only once. Returns false if `id` has been charged before. */
export async function chargeOnce(
  tx: Tx,
  id: string,
  budget: string,
  about?: string,
): Promise<boolean> {
  const count = await tx.$direct.execute(sql`
    INSERT INTO "Charge" (id, budget, about, "createdAt") VALUES (${id}, ${budget}, ${about}, ${new Date()})
    ON CONFLICT DO NOTHING`)
  return count > 0
}

export async function refund(tx: Tx, id: string): Promise<void> {
  await tx.$direct.execute(sql`DELETE FROM "Charge" WHERE id = ${id}`)
}

/** Deletes a budget's charges, or only those that were spent on `about`. */
export async function clearBudget(tx: Tx, budget: string, about?: string): Promise<void> {
  const only = about ? sql`AND about = ${about}` : sql``
  await tx.$direct.execute(sql`DELETE FROM "Charge" WHERE budget = ${budget} ${only}`)
}
