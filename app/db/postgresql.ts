import { PrismaPg } from '@prisma/adapter-pg'
import pLimit from 'p-limit'
import pg from 'pg'
import { UnavailableError } from '~/base/errors'
import { isRefusal } from '~/base/outcome'
import { MINUTE, SECOND } from '~/base/time'
import { toTx } from './connection'
import type { Engine, Work } from './database'
import { PostgresqlClient } from './postgresql-client'
import { connect, surviveLoss } from './postgresql-connect'
import { migrate } from './postgresql-migrate'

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

export async function openPostgresql(url: string): Promise<Engine> {
  const { client, config, schema: asked } = await connect(url)
  const schema = await migrate(client, asked).finally(() => client.end())
  const pool = new pg.Pool({
    ...config,
    query_timeout: MINUTE,
    keepAlive: true,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits it
    async onConnect(connection) {
      surviveLoss(connection)
      // Prisma reads dates in no other style. PgBouncer keeps this setting for each of its clients.
      await connection.query('SET DateStyle = ISO')
    },
  })
  const adapter = new PrismaPg(pool, {
    schema: schema.name,
    disposeExternalPool: true,
  })
  const prisma = new PostgresqlClient(await adapter.connect())

  // Prisma names the schema in its own queries, but not in raw ones. PgBouncer does not keep a
  // client's search path, so it is set in each transaction.
  const searchPath = schema.onSearchPath
    ? ''
    : `SET LOCAL search_path = ${pg.escapeIdentifier(schema.name)};`
  function transaction<T>(setUp: string, work: Work<T>): Promise<T> {
    return prisma.transaction(searchPath + setUp, (client, direct) => work(toTx(client, direct)))
  }

  const turns = pLimit(TRANSACTIONS_AT_ONCE)

  return {
    warning:
      asked && asked !== schema.name
        ? `DATABASE_URL names the schema "${asked}", but release 0.1.0 put the tables in "${schema.name}", where they stay in use. Remove ?schema= from it.`
        : undefined,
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
    read: (work) => (searchPath ? transaction('', work) : work(prisma.plain)),
    async write<T>(work: Work<T>): Promise<T> {
      try {
        // A table scan, which the planner prefers while a table is small, would put every
        // transaction in conflict with every other.
        const setUp = 'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off'
        return await transaction(setUp, async (tx) => {
          const result = await work(tx)
          if (isRefusal(result)) throw result
          return result
        })
      } catch (thrown) {
        if (isRefusal(thrown)) return thrown as T
        throw thrown
      }
    },
    close: () => prisma.close(),
  }
}
