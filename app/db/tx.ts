// `Tx` is what a read or a transaction works with: Prisma's client, with locks and direct SQL added.
import type { Prisma } from './generated/sqlite/client'
import { savepoints } from './savepoints'
import type { SqlRunner } from './sql-runner'

export type Tx = Prisma.TransactionClient & {
  $direct: SqlRunner
  /**
   * Keeps out the transactions that run with this `lock` (see `Database.write`). Call it before or
   * after reading what they write. It does nothing in a read, and nothing on SQLite.
   */
  $lock(key: string): Promise<void>
}

interface Members extends Pick<Tx, '$direct'>, Partial<Pick<Tx, '$lock'>> {
  /** Throws once the transaction has ended. */
  checkOpen?(): void
  /** True if the client's queries take any free connection. It then keeps Prisma's `$transaction`. */
  pooled?: boolean
}

/**
 * Adds our members to Prisma's client. The clients of both engines are generated from the same
 * models; only their brands differ.
 */
export function toTx(client: object, members: Members): Tx {
  const { $direct, $lock = () => Promise.resolve(), checkOpen, pooled } = members
  const extend = (own: object) =>
    new Proxy(own, {
      get(_own, name): unknown {
        checkOpen?.()
        return Reflect.get(Object.hasOwn(own, name) ? own : client, name)
      },
    })
  // As its type says, the client of a nested transaction has only Prisma's members.
  const nesting = (): object => ({ $transaction: savepoints($direct, () => extend(nesting())) })
  return extend({ $direct, $lock, ...(!pooled && nesting()) }) as Tx
}

/** Returns the name under which `Tx` has a table: `tx.apiKey` for ApiKey. */
export function clientName(table: string): string {
  return table.replace(/^./, (first) => first.toLowerCase())
}

/**
 * Gives `work` a `Tx` that throws once `work` has ended. On SQLite all transactions share one
 * client, so a late query would otherwise join the transaction of someone else.
 */
export async function lendTx<T>(tx: Tx, work: (lent: Tx) => Promise<T>): Promise<T> {
  let isOpen = true
  function checkOpen(): void {
    if (!isOpen) throw new Error('The transaction has already ended')
  }
  function guard<Target extends object>(target: Target, depth: number): Target {
    return new Proxy(target, {
      get(_target, name): unknown {
        checkOpen()
        const member: unknown = Reflect.get(target, name)
        const isModel = depth > 0 && /^[a-z]/.test(String(name)) && typeof member === 'object'
        return isModel && member ? guard(member, depth - 1) : member
      },
    })
  }
  try {
    const members = { $direct: guard(tx.$direct, 0), $lock: tx.$lock, checkOpen }
    return await work(toTx(guard(tx, 1), members))
  } finally {
    isOpen = false
  }
}
