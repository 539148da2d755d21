import { OperatorError } from '~/base/errors'
import type { Database, Tx } from './database'

const BATCH = 1000

/** Parents before their children. */
export const tables = [
  'sealingKey',
  'user',
  'membership',
  'session',
  'passkey',
  'recoveryCode',
  'activity',
  'takeBack',
  'verification',
  'apiKey',
  'apiRequest',
  'grant',
  'charge',
  'message',
  'inboxMessage',
] as const

type Table = (typeof tables)[number]
type Row = { id: string }

interface Rows {
  count(): Promise<number>
  findMany(query: object): Promise<Row[]>
  createMany(query: { data: Row[] }): Promise<unknown>
}

function rowsOf(tx: Tx, table: Table): Rows {
  return tx[table] as unknown as Rows
}

/**
 * Copies every row into an empty database, all or nothing, and returns the checked counts.
 * The source's write lock is held throughout, so the copy is of one moment.
 */
export function copyDatabase(
  source: Database,
  target: Database,
  progress: (table: Table, done: number, total: number) => void,
): Promise<Record<string, number>> {
  return source.write((from) =>
    target.write(async (to) => {
      const counts: Record<string, number> = {}
      // A server that was only tried on the target has left its key and nothing sealed with it.
      await to.sealingKey.deleteMany()
      for (const table of tables) {
        const [reader, writer] = [rowsOf(from, table), rowsOf(to, table)]
        if (await writer.count()) {
          throw new OperatorError(`The target already has ${table} rows. Give an empty database.`)
        }
        const total = await reader.count()
        for (let done = 0, after = ''; done < total;) {
          const query = { where: { id: { gt: after } }, orderBy: { id: 'asc' }, take: BATCH }
          const data = await reader.findMany(query)
          await writer.createMany({ data })
          after = data.at(-1)?.id ?? ''
          progress(table, (done += data.length), total)
        }
        counts[table] = await writer.count()
        if (counts[table] !== total) throw new Error(`Copied ${counts[table]} of ${total} ${table}`)
      }
      return counts
    }),
  )
}
