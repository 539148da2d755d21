import { Database } from './database'
import type { OpenOptions } from './migrations'

export const DEFAULT_CONNECTIONS = 10

export type DatabaseLocation =
  { engine: 'sqlite'; file: string } | { engine: 'postgresql'; url: string; connections?: number }

/** Opens and migrates a database, and loads only the engine that it needs. */
export async function openDatabase(
  location: DatabaseLocation,
  options: OpenOptions = {},
): Promise<Database> {
  if (location.engine === 'sqlite')
    return new Database((await import('./sqlite')).openSqlite(location.file, options))
  const { openPostgresql } = await import('./postgresql')
  const { url, connections = DEFAULT_CONNECTIONS } = location
  return new Database(await openPostgresql(url, connections, options))
}
