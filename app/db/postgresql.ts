import { PrismaPg } from '@prisma/adapter-pg'
import pLimit from 'p-limit'
import pg from 'pg'
import { messageOf, OperatorError, UnavailableError } from '~/base/errors'
import { isRefusal } from '~/base/outcome'
import { MINUTE, SECOND } from '~/base/time'
import type { Engine, Tx, Work } from './database'
import { PrismaClient } from './generated/postgresql/client'
import { APPLIED_MIGRATIONS, nextMigration } from './migrations'

/** The advisory lock that `prisma migrate` takes, so the two never run together either. */
const MIGRATION_LOCK = 72707369
const WAIT_MS = 5 * SECOND
/** More at once would mostly conflict, and take the pool's ten connections from session checks. */
const TRANSACTIONS_AT_ONCE = 4
const LONGEST_QUEUE_MS = 30 * SECOND

/** The SQL states, Prisma's codes and kinds, and the driver's words for a server that is away. */
const OUTAGE = new RegExp(
  [
    '^(08|53|57P|25006$)',
    '^(P10\\d\\d|P2028|DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections)$',
    '^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)',
    'Connection terminated|not queryable|timeout',
  ].join('|'),
)

/**
 * A connection that is lost emits an error, which ends the process if nobody is listening, as
 * between leaving the pool and its first query. That query fails by itself and reports it.
 */
function surviveLoss(client: pg.ClientBase): void {
  client.on('error', () => {})
}

async function migrate(url: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: WAIT_MS })
  surviveLoss(client)
  await client.connect().catch((error: unknown) => {
    throw new OperatorError(
      `DATABASE_URL: PostgreSQL could not be reached (${messageOf(error) || 'no answer'}). ` +
        'Check the host, the port, the password and that the database exists.',
    )
  })
  try {
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK])
    for (;;) {
      const recorded = await client.query("SELECT WHERE to_regclass('_prisma_migrations') NOTNULL")
      const applied = recorded.rowCount
        ? (await client.query<{ name: string }>(APPLIED_MIGRATIONS)).rows.map((row) => row.name)
        : []
      const sql = nextMigration('postgresql', applied)
      if (!sql) return
      await client.query(`BEGIN; ${sql} COMMIT;`)
    }
  } finally {
    await client.end()
  }
}

export async function openPostgresql(url: string): Promise<Engine> {
  await migrate(url)
  const pool = new pg.Pool({
    connectionString: url,
    connectionTimeoutMillis: WAIT_MS,
    query_timeout: MINUTE,
    keepAlive: true,
  })
  pool.on('connect', surviveLoss)
  const adapter = new PrismaPg(pool, { disposeExternalPool: true })
  const prisma = new PrismaClient({ adapter, errorFormat: 'minimal' })
  // Both clients are generated from the same models; only their brands differ.
  const asTx = (client: unknown) => client as Tx

  const turns = pLimit(TRANSACTIONS_AT_ONCE)

  return {
    inTurn(tries) {
      const deadline = performance.now() + LONGEST_QUEUE_MS
      return turns(() => {
        if (performance.now() < deadline) return tries()
        throw new UnavailableError(
          'The database is not available (too many transactions are waiting)',
        )
      })
    },
    // Serialisation failure and deadlock. A unique violation is a lost race too: the next try
    // reads the winner's row and decides otherwise.
    conflict: /^(40001|40P01|23505|P2034|TransactionWriteConflict)$/,
    outage: OUTAGE,
    read: (work) => work(asTx(prisma)),
    async write<T>(work: Work<T>): Promise<T> {
      try {
        return await prisma.$transaction(
          async (tx) => {
            // A table scan, which the planner prefers while a table is small, would put every
            // transaction in conflict with every other.
            await tx.$executeRaw`SET LOCAL enable_seqscan = off`
            const result = await work(asTx(tx))
            // Throwing is the only way to make Prisma roll back.
            if (isRefusal(result)) throw result
            return result
          },
          { isolationLevel: 'Serializable', maxWait: WAIT_MS, timeout: 60 * MINUTE },
        )
      } catch (thrown) {
        if (isRefusal(thrown)) return thrown as T
        throw thrown
      }
    },
    close: () => prisma.$disconnect(),
  }
}
