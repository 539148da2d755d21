import { Database } from './database'

export type DatabaseLocation =
  { engine: 'sqlite'; file: string } | { engine: 'postgresql'; url: string; connections?: number }

/** Opens and migrates a database, loading only the engine it needs. */
export async function openDatabase(location: DatabaseLocation): Promise<Database> {
  return new Database(
    location.engine === 'sqlite'
      ? (await import('./sqlite')).openSqlite(location.file)
      : await (await import('./postgresql')).openPostgresql(location.url, location.connections),
  )
}
