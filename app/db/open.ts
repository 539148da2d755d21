import { Database } from './database'

export const DEFAULT_CONNECTIONS = 10

export type DatabaseLocation =
  { engine: 'sqlite'; file: string } | { engine: 'postgresql'; url: string; connections?: number }

/**
 * Opens and migrates a database, and loads only the engine that it needs. With `mayBeNewer`, it
 * also opens the database of a newer release, which the caller must then only read.
 */
export async function openDatabase(
  location: DatabaseLocation,
  { mayBeNewer = false } = {},
): Promise<Database> {
  if (location.engine === 'sqlite')
    return new Database((await import('./sqlite')).openSqlite(location.file, mayBeNewer))
  const { openPostgresql } = await import('./postgresql')
  const { url, connections = DEFAULT_CONNECTIONS } = location
  return new Database(await openPostgresql(url, connections, mayBeNewer))
}
