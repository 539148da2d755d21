// What the API keeps beside a verification: the app's reference, and what makes a retry safe.
import type { ApiRequest, Tx } from '~/db/database'
import { findBy, insert, update } from '~/db/direct'
import { sql } from '~/db/sql'

export type { ApiRequest }

export function storeApiRequest(tx: Tx, request: ApiRequest): Promise<void> {
  return insert(tx, 'ApiRequest', request)
}

export function findApiRequest(
  tx: Tx,
  column: 'id' | 'idempotencyKey',
  value: string,
): Promise<ApiRequest | null> {
  return findBy(tx, 'ApiRequest', column, value)
}

export async function recordApproval(
  tx: Tx,
  id: string,
  approvedBy: 'code' | 'link',
): Promise<void> {
  await update(tx, 'ApiRequest', { approvedBy }, sql`id = ${id}`)
}
