import { refuse, type Outcome } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import { chargeOnce, refund } from '~/db/ledger'
import type { Services } from '../services'

/** Runs `work` unless a form with this value has been accepted before, as after a reload. */
export async function runOnce<T>(
  { db }: Services,
  value: string,
  work: () => Promise<Outcome<T>>,
): Promise<Outcome<T>> {
  const id = hashToken(`form ${value}`)
  if (!(await db.write((tx) => chargeOnce(tx, id, 'form')))) return refuse('sent-twice')
  let outcome: Outcome<T> | undefined
  try {
    return (outcome = await work())
  } finally {
    if (!outcome?.ok) await db.write((tx) => refund(tx, id))
  }
}
