import { PrismaPg } from '@prisma/adapter-pg'
import pg from 'pg'
import { isHookError } from '~/base/errors'
import { isRefusal } from '~/base/outcome'
import { MINUTE } from '~/base/time'
import type { Engine, Tx, Work } from '../database'
import type { OpenOptions } from '../migrations'
import type { Sql } from '../sql'
import { createSqlRunner, toQuery, type SqlRunner } from '../sql-runner'
import { toTx } from '../tx'
import { PostgresqlClient } from './client'
import { connect, surviveLoss } from './connect'
import { Heartbeat } from './heartbeat'
import { anyLocks, lockStatement, NeedsSerializable, onlyLock } from './locks'
import { migrate } from './migrate'
import { ClientWithPort } from './pool-client'
import { StatementNames } from './statements'
import { PostgresqlTransaction } from './transaction'
import { Turns } from './turns'

/**
 * Makes the planner use indexes. It prefers to scan a table while that is small. A named statement
 * would keep such a plan, and a serialisable transaction would conflict with every write to the
 * table.
 */
const NO_SCANS = 'SET LOCAL enable_seqscan = off'
const SERIALIZABLE = `SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; ${NO_SCANS}`
/** Frees the locks of a server that has frozen or lost its network. */
const NO_IDLING = "SET LOCAL idle_in_transaction_session_timeout = '10s'"
const READ_COMMITTED = `SET TRANSACTION ISOLATION LEVEL READ COMMITTED; ${NO_SCANS}; ${NO_IDLING}`
/**
 * Makes all locking transactions wait for one try of this one. A serialisable transaction loses
 * against every locking one that changes the same row, so a flood of calls with an API key could
 * otherwise keep the operator from revoking that key.
 */
const SERIALIZABLE_ALONE = `${SERIALIZABLE}; ${NO_IDLING}; SET LOCAL lock_timeout = '2s';
  LOCK TABLE _locks IN EXCLUSIVE MODE`

/** Matches the SQL states, Prisma's codes and the driver's words for a server that is away. */
const OUTAGE = new RegExp(
  [
    '^(08|28|3D000$|53|57P|25006$|25P03$)',
    '^(P10\\d\\d|P2028|DatabaseNotReachable|ConnectionClosed|SocketTimeout|TooManyConnections)$',
    '^(ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)',
    'Connection terminated|not queryable|timeout',
  ].join('|'),
)

/** Writes a statement with PostgreSQL's placeholders: $1, $2 and so on. */
const textOf = (statement: Sql) => statement.text

export async function openPostgresql(
  url: string,
  connections: number,
  openOptions: OpenOptions,
): Promise<Engine> {
  const { client, config, schema: schemaInUrl } = await connect(url)
  const schema = await migrate(client, schemaInUrl, openOptions).catch(async (error: unknown) => {
    await client.end()
    throw error
  })
  const heartbeat = new Heartbeat(client, config)
  const pool = new pg.Pool({
    ...config,
    Client: ClientWithPort,
    max: connections,
    query_timeout: MINUTE,
    keepAlive: true,
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits it
    async onConnect(connection) {
      surviveLoss(connection)
      heartbeat.watch(connection as ClientWithPort)
      // Prisma reads dates in no other style. PgBouncer keeps this setting for each of its clients.
      await connection.query('SET DateStyle = ISO')
    },
  })
  // Closes a connection whose ROLLBACK timed out, or its next user would be in that transaction.
  pool.on('release', (error, connection) => {
    if (!error && connection.getTransactionStatus() !== 'I') void connection.end()
  })
  const names = new StatementNames()
  const { statementNameGenerator } = names
  const options = { schema: schema.name, statementNameGenerator, disposeExternalPool: true }
  const adapter = await new PrismaPg(pool, options).connect()
  await names.turnOnIfSafe(pool)
  const prisma = new PostgresqlClient(adapter)
  const plain = toTx(prisma.plain, { $direct: createSqlRunner(adapter, textOf), pooled: true })

  // Prisma names the schema in its own queries, but SQL that we write does not. PgBouncer does not keep a
  // client's search path, so it is set in each transaction.
  const searchPath = schema.onSearchPath
    ? ''
    : `SET LOCAL search_path = ${pg.escapeIdentifier(schema.name)};`
  async function transaction<T>(
    setUp: string,
    work: Work<T>,
    locks?: (runner: SqlRunner) => Tx['$lock'],
  ): Promise<T> {
    const begun = await PostgresqlTransaction.begin(adapter)
    const $direct = createSqlRunner(begun, textOf)
    const members = { $direct, $lock: locks?.($direct), checkOpen: () => begun.checkOpen() }
    try {
      await (setUp ? begun.setUpToWrite(searchPath + setUp) : begun.executeRaw(toQuery(searchPath)))
      const result = await prisma.join(begun, (client) => work(toTx(client, members)))
      await (isRefusal(result) ? begun.rollBack() : begun.commit())
      return result
    } catch (error) {
      await begun.rollBack()
      throw error
    }
  }

  async function write<T>(work: Work<T>, lock?: string, keepsLosing = false): Promise<T> {
    const serializable = (work: Work<T>) =>
      transaction(keepsLosing ? SERIALIZABLE_ALONE : SERIALIZABLE, work, anyLocks)
    if (lock === undefined) return serializable(work)
    try {
      return await transaction(`${READ_COMMITTED}; ${lockStatement(lock)}`, work, () =>
        onlyLock(lock),
      )
    } catch (error) {
      if (!((isHookError(error) ? error.cause : error) instanceof NeedsSerializable)) throw error
      return serializable(async (tx) => {
        await tx.$lock(lock)
        return work(tx)
      })
    }
  }

  const turns = new Turns(connections)

  return {
    inTurn: (tries, lock) => turns.run(tries, lock),
    // These are a serialisation failure, a deadlock and a lock timeout. A unique violation is a
    // lost race too: the next try reads the row of the winner, and decides otherwise.
    conflict: /^(40001|40P01|55P03|23505|P2034|TransactionWriteConflict)$/,
    outage: OUTAGE,
    read: (work) => names.retryIfStale(() => (searchPath ? transaction('', work) : work(plain))),
    write: (...args) => names.retryIfStale(() => write(...args)),
    close: () => prisma.close().finally(() => heartbeat.stop()),
  }
}
