import {
  AUDIT_ACTIONS,
  listAuditEntries,
  type AuditAction,
  type AuditEntry,
} from '~/accounts/admin/audit-log'
import { listKeys } from '~/accounts/api-keys'
import { listClients } from '~/accounts/openid/clients'
import { userIdOf } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { parseAddress } from '~/input/address'
import { fold } from '~/input/admin/fold'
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
  if (address.ok) return [address.value, (await userIdOf(tx, address.value)) ?? address.value]
  const named = [...(await listKeys(tx)), ...(await listClients(tx))]
  const alike = named.filter(({ name }) => fold(name) === fold(typed)).map(({ name }) => name)
  // The likely spellings find a client that has been removed.
  const lower = typed.toLowerCase()
  const spellings = [typed, lower, lower.replace(/^./u, (first) => first.toUpperCase())]
  return [...new Set([...spellings, ...alike])]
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
