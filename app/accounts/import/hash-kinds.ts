// Which kinds of password hash were imported, so that a wrong password can take as long as the slowest.
import type { Tx } from '~/db/database'
import type { StoredHash } from './hash-formats'

export async function recordHashKinds(tx: Tx, hashes: StoredHash[]): Promise<void> {
  const costliest = new Map<string, StoredHash>()
  for (const hash of hashes)
    if (hash.cost > (costliest.get(hash.kind)?.cost ?? 0)) costliest.set(hash.kind, hash)
  for (const [id, hash] of costliest) {
    const known = await tx.importedHashKind.findUnique({ where: { id } })
    if (known && known.cost >= hash.cost) continue
    const row = { id, cost: hash.cost, sample: hash.sample() }
    await tx.importedHashKind.upsert({ where: { id }, create: row, update: row })
  }
}

export async function listHashSamples(tx: Tx): Promise<string[]> {
  const kinds = await tx.importedHashKind.findMany({ where: { id: { gt: '' } } })
  return kinds.map(({ sample }) => sample)
}
