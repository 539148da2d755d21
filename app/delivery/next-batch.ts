// Which messages go next. Each query reads the end of an index, so a long queue costs no more.
import { hasExpired, SECOND } from '~/base/time'
import type { Message, Tx } from '~/db/database'
import { limitTo, sql, type Sql } from '~/db/sql'
import type { Turns } from './lanes'
import type { Channel } from './transport'

/** A lane whose oldest message has waited this long has a backlog. */
const BACKLOG_AFTER = 2 * SECOND

export interface Batch {
  /** The lane whose turn it was. */
  lane: string
  messages: Message[]
  /** Whether other messages may be due. */
  more: boolean
}

function queuedIn(channel: Channel): Sql {
  return sql`FROM "Message" WHERE status = 'queued' AND channel = ${channel}`
}

/** The lanes that have a message due, except those to `skip`. The query hops from lane to lane. */
export async function listDueLanes(tx: Tx, channel: Channel, skip: string[]): Promise<string[]> {
  const queued = queuedIn(channel)
  const rows = await tx.$direct.query<{ name: string }>(sql`
    WITH RECURSIVE subqueue(name) AS (
      SELECT (SELECT lane ${queued} ORDER BY lane LIMIT 1)
      UNION ALL
      SELECT (SELECT lane ${queued} AND lane > subqueue.name ORDER BY lane LIMIT 1)
      FROM subqueue WHERE name IS NOT NULL
    )
    SELECT name FROM subqueue
    WHERE (SELECT "dueAt" ${queued} AND lane = subqueue.name ORDER BY "dueAt" LIMIT 1) <= ${new Date()}`)
  return rows.map(({ name }) => name).filter((lane) => !skip.includes(lane))
}

async function readLane(
  tx: Tx,
  channel: Channel,
  lane: string,
  most: number,
  turns: Turns,
): Promise<Message[]> {
  const due = sql`SELECT * ${queuedIn(channel)} AND lane = ${lane} AND "dueAt" <= ${new Date()}`
  const oldest = await tx.$direct.query<Message>(sql`${due} ORDER BY "dueAt" ${limitTo(most)}`)
  const hasBacklog = !!oldest[0]?.dueAt && hasExpired(oldest[0].dueAt, BACKLOG_AFTER)
  return hasBacklog && turns.isNewestsTurn(lane)
    ? tx.$direct.query<Message>(sql`${due} ORDER BY "dueAt" DESC ${limitTo(most)}`)
    : oldest
}

/** A request that may have arrived can only be repeated unchanged, and a batch has one provider. */
function joinsNoBatch({ parcel, avoidProvider }: Message): boolean {
  return parcel !== null || avoidProvider !== null
}

async function withItsParcel(tx: Tx, message: Message): Promise<Message[]> {
  if (!message.parcel) return [message]
  const all = await tx.$direct.query<Message>(
    sql`SELECT * FROM "Message" WHERE parcel = ${message.parcel}`,
  )
  return all.filter(({ status }) => status === 'queued')
}

/** The lane with the turn decides. If there is room, the other lanes get equal shares of it. */
export async function chooseBatch(
  tx: Tx,
  channel: Channel,
  size: number,
  turns: Turns,
  skip: string[],
): Promise<Batch | undefined> {
  const [lane, ...others] = turns.order(await listDueLanes(tx, channel, skip))
  if (!lane) return undefined
  const own = await readLane(tx, channel, lane, size, turns)
  if (own[0] && joinsNoBatch(own[0])) {
    turns.take([lane])
    return { lane, messages: await withItsParcel(tx, own[0]), more: true }
  }

  const heads = [own]
  for (const other of others.slice(0, size - 1))
    heads.push(await readLane(tx, channel, other, size, turns))
  const messages = heads
    .flatMap((head) => [...head.filter((message) => !joinsNoBatch(message)).entries()])
    .sort(([placeOfA], [placeOfB]) => placeOfA - placeOfB)
    .slice(0, size)
    .map(([, message]) => message)
  turns.take([...new Set([lane, ...messages.map((message) => message.lane)])])
  return { lane, messages, more: messages.length === size || heads.flat().some(joinsNoBatch) }
}
