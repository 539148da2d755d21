import {
  AUDIT_ACTIONS,
  listAuditEntries,
  type AuditAction,
  type AuditEntry,
} from '~/accounts/admin/audit-log'
import { userIdOf } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { parseAddress } from '~/input/address'
import type { Services } from '../services'
import { PAGE_SIZE, toPage, type ListPage } from './page'

export interface AuditItem extends AuditEntry {
  description: string
}

export function toAuditItem(entry: AuditEntry): AuditItem {
  return { ...entry, description: AUDIT_ACTIONS[entry.action as AuditAction] ?? entry.action }
}

/** An address also stands for its account, which may have had other addresses. */
async function namesOf(tx: Tx, typed: string): Promise<string[]> {
  const address = parseAddress(typed)
  const id = address.ok && (await userIdOf(tx, address.value))
  return [address.ok ? address.value : typed, ...(id ? [id] : [])]
}

/** `about` is an address, an id, or the name of a key, a client or a system user. */
export function viewAuditLog(
  app: Services,
  about: string,
  before?: string,
): Promise<ListPage<AuditItem>> {
  return app.db.read(async (tx) => {
    const query = {
      about: about ? await namesOf(tx, about) : undefined,
      before,
      most: PAGE_SIZE + 1,
    }
    return toPage(await listAuditEntries(tx, query), ({ id }) => id, toAuditItem)
  })
}
