// Two changes to Prisma's better-sqlite3 adapter. They reach into it, so its version is pinned.
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3'
import type Sqlite from 'better-sqlite3'

const MAX_CACHED_STATEMENTS = 500

type Connection = Awaited<ReturnType<PrismaBetterSqlite3['connect']>>

/** Stands in for the connection's `prepare`, which the adapter calls anew for every query. */
function cachingPrepare(sqlite: Sqlite.Database): (sql: string) => object {
  const cache = new Map<string, object>()
  return (sql) => {
    const cached = cache.get(sql)
    if (cached) return cached
    const statement = sqlite.prepare(sql)
    const columns = statement.reader ? statement.raw().columns() : []
    const reusable = {
      bind: (values: unknown[]) => ({
        reader: statement.reader,
        columns: () => columns,
        run: () => statement.run(values),
        raw: () => ({ all: () => statement.all(values) }),
      }),
    }
    if (cache.size >= MAX_CACHED_STATEMENTS) cache.clear()
    cache.set(sql, reusable)
    return reusable
  }
}

/**
 * The gate owns BEGIN and COMMIT: the adapter's own never recover from a commit that failed.
 * When Prisma wants a transaction for a query of several statements, it joins the gate's.
 */
function joinOpenTransaction(connection: Connection): ReturnType<Connection['startTransaction']> {
  return Promise.resolve({
    provider: connection.provider,
    adapterName: connection.adapterName,
    options: { usePhantomQuery: true },
    queryRaw: (query) => connection.queryRaw(query),
    executeRaw: (query) => connection.executeRaw(query),
    commit: () => Promise.resolve(),
    rollback: () => Promise.resolve(),
  })
}

export async function connectAdapter(
  file: string,
): Promise<{ adapter: PrismaBetterSqlite3; sqlite: Sqlite.Database }> {
  const adapter = new PrismaBetterSqlite3({ url: file })
  const connection = await adapter.connect()
  const sqlite = (connection as unknown as { client: Sqlite.Database }).client
  Object.assign(connection, {
    client: { prepare: cachingPrepare(sqlite), close: () => sqlite.close() },
    startTransaction: () => joinOpenTransaction(connection),
  })
  adapter.connect = () => Promise.resolve(connection)
  return { adapter, sqlite }
}
