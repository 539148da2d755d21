// Records which kinds of password hash were imported, so that a wrong password can be made to take
// as long as the slowest.
import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { DAY, hasExpired, HOUR } from '~/base/time'
import type { Database, Tx, User } from '~/db/database'
import { limitTo, sql } from '~/db/sql'
import { readHash, type StoredHash } from './hash-formats/read-hash'

const PAGE = 500

function noteCostliest(costliest: Map<string, StoredHash>, hashes: StoredHash[]): void {
  for (const hash of hashes)
    if (hash.cost > (costliest.get(hash.kind)?.cost ?? 0)) costliest.set(hash.kind, hash)
}

const listKinds = (tx: Tx) => tx.importedHashKind.findMany({ where: { id: { gt: '' } } })

export async function recordHashKinds(tx: Tx, hashes: StoredHash[]): Promise<void> {
  const costliest = new Map<string, StoredHash>()
  noteCostliest(costliest, hashes)
  for (const [id, hash] of costliest) {
    const known = await tx.importedHashKind.findUnique({ where: { id } })
    const isKnown = known && known.cost >= hash.cost
    if (isKnown && !hasExpired(known.seenAt, HOUR)) continue
    const row = {
      ...(isKnown ? known : { id, cost: hash.cost, sample: hash.sample() }),
      seenAt: new Date(),
    }
    await tx.importedHashKind.upsert({ where: { id }, create: row, update: row })
  }
}

/**
 * Once a day, lowers each kind to the costliest hash that an account still has. A kind that is gone
 * gets the empty sample, which stands for our own hash.
 */
export async function forgetReplacedHashes(db: Database, stop: AbortSignal): Promise<void> {
  const due = (await db.read(listKinds)).filter(
    ({ cost, seenAt }) => cost > 0 && hasExpired(seenAt, DAY),
  )
  const found = new Map<string, StoredHash>()
  let after: string | undefined = ''
  while (after !== undefined && due.some(({ id, cost }) => cost > (found.get(id)?.cost ?? 0))) {
    if (stop.aborted) return
    const page = sql`
      SELECT id, "passwordHash", "importedAt" FROM "User" WHERE id > ${after} ORDER BY id ${limitTo(PAGE)}`
    const users: Pick<User, 'id' | 'passwordHash' | 'importedAt'>[] = await db.read((tx) =>
      tx.$direct.query(page),
    )
    const imported = users.filter(({ importedAt }) => importedAt)
    noteCostliest(
      found,
      imported.flatMap(({ passwordHash }) => readHash(passwordHash ?? '') ?? []),
    )
    after = users.at(-1)?.id
    await yieldToRequests()
  }
  for (const { id, seenAt } of due) {
    const hash = found.get(id)
    const data = { cost: hash?.cost ?? 0, sample: hash?.sample() ?? '', seenAt: new Date() }
    // Matches no row if an import has added such a hash meanwhile, since that changes `seenAt`.
    await db.write((tx) => tx.importedHashKind.updateMany({ where: { id, seenAt }, data }))
  }
}

export async function listHashSamples(tx: Tx): Promise<string[]> {
  return (await listKinds(tx)).map(({ sample }) => sample)
}
