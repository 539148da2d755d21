import type { Tx } from '~/db/database'
import type { Issued } from '~/verification/rows'
import type { Services, Visitor } from '../services'

/** A code page: its request, and its destination if that is not the request's. */
export interface Tab {
  id: string
  redirectTo: string | null
}

/** Finds a tab's request. It finds nothing in any browser but the one that asked. */
export async function findInTab(
  app: Services,
  tx: Tx,
  { browser }: Visitor,
  { id, redirectTo }: Tab,
): Promise<Issued | undefined> {
  const issued = await app.verifier.find(tx, id, browser)
  return issued && { ...issued, redirectTo: redirectTo ?? issued.redirectTo }
}
