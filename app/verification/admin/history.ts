import type { Tx, Verification } from '~/db/database'
import { purposeNames } from '../purposes'
import type { Issued } from '../rows'

const select = {
  id: true,
  purpose: true,
  target: true,
  subject: true,
  state: true,
  digits: true,
  createdAt: true,
  spentAt: true,
  sends: true,
  expiresAt: true,
}

/** A verification without its secrets. */
export type VerificationRecord = Pick<Issued & Verification, keyof typeof select>

/** Newest first. */
export function listVerifications(
  tx: Tx,
  target: string,
  most: number,
): Promise<VerificationRecord[]> {
  return tx.verification.findMany({
    where: { target, purpose: { in: purposeNames } },
    select,
    orderBy: { createdAt: 'desc' },
    take: most,
  }) as Promise<VerificationRecord[]>
}
