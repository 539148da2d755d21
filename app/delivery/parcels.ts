// A parcel is the set of messages in one request to a provider. This file is its bookkeeping.
import type { Keyring } from '~/base/keyring'
import { fromNow, MINUTE, SECOND, until } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Database, Message, Tx } from '~/db/database'
import { PRIORITY } from './outbox'
import type { Channel, Content, Envelope, Verdict } from './transport'

/** Renewed while a request is under way, so that another worker takes over only from a dead one. */
export const LEASE = 9 * SECOND
const LONGEST_BACKOFF = { code: 10 * SECOND, notice: 5 * MINUTE }
const OUT_OF_QUEUE = { body: null, dueAt: null, lease: null }

/** What delivery needs to know of verifications, without knowing them. */
export interface Codes {
  stillPending(tx: Tx, ids: string[]): Promise<Set<string>>
  undelivered(tx: Tx, id: string): Promise<void>
}

export interface Parcel {
  key: string
  lease: string
  messages: Message[]
  /** No earlier try can have reached the provider. */
  fresh: boolean
}

/** News from the provider about a message it had accepted. */
export interface News {
  messageId?: string
  providerId: string
  status: keyof typeof FOLLOWS
  error?: string
}

/** The statuses each one may replace. News can come twice, late and in any order. */
const FOLLOWS = {
  delayed: ['sent'],
  delivered: ['sent', 'delayed'],
  failed: ['sent', 'delayed', 'delivered'],
  complained: ['sent', 'delayed', 'delivered'],
}

function backoff(messages: Message[]): number {
  const hasCode = messages.some(({ priority }) => priority === PRIORITY.code)
  const attempts = Math.min(...messages.map((message) => message.attempts))
  const longest = LONGEST_BACKOFF[hasCode ? 'code' : 'notice']
  return Math.min(SECOND * 2 ** attempts, longest) * (0.5 + Math.random() / 2)
}

function idsOf(messages: Message[]): { in: string[] } {
  return { in: messages.map(({ id }) => id) }
}

export class Parcels {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly codes: Codes,
  ) {}

  /** Leases the next parcel that is due, if any. `more` says whether to ask again at once. */
  claim(channel: Channel, batchSize: number): Promise<{ parcel?: Parcel; more: boolean }> {
    return this.db.write(async (tx) => {
      const where = { channel, dueAt: { lte: new Date() } }
      const due = await tx.message.findMany({
        where,
        orderBy: [{ priority: 'asc' }, { dueAt: 'asc' }],
        take: batchSize,
      })
      if (!due[0]) return { more: false }
      const earlierKey = due[0].parcel
      const candidates = earlierKey
        ? await tx.message.findMany({ where: { ...where, parcel: earlierKey } })
        : due.filter((message) => !message.parcel)

      const messages = await this.#dropDead(tx, candidates, earlierKey !== null)
      if (messages.length === 0) return { more: true }
      messages.sort((a, b) => +a.createdAt - +b.createdAt || (a.id < b.id ? -1 : 1))
      const key = earlierKey ?? hashToken(idsOf(messages).in.join())
      const lease = newId()
      await tx.message.updateMany({
        where: { id: idsOf(messages) },
        data: { parcel: key, lease, dueAt: fromNow(LEASE) },
      })
      const more = !!earlierKey || due.length === batchSize || due.length > candidates.length
      return { parcel: { key, lease, messages, fresh: !earlierKey }, more }
    })
  }

  open({ id, recipient, body, createdAt }: Message): Envelope {
    const content = JSON.parse(this.keyring.open(body ?? '', id)) as Content
    return { ...content, id, to: recipient, createdAt }
  }

  async renew({ messages, lease }: Parcel): Promise<void> {
    await this.db.write((tx) =>
      tx.message.updateMany({
        where: { id: idsOf(messages), lease },
        data: { dueAt: fromNow(LEASE) },
      }),
    )
  }

  record(parcel: Parcel, verdictOf: (index: number) => Verdict): Promise<void> {
    const retryAt = fromNow(backoff(parcel.messages))
    return this.db.write(async (tx) => {
      for (const [index, message] of parcel.messages.entries()) {
        const verdict = verdictOf(index)
        // That it was sent is true whoever holds the lease by now.
        const lease = verdict.kind === 'sent' ? undefined : parcel.lease
        const { count } = await tx.message.updateMany({
          where: { id: message.id, status: 'queued', lease },
          data: {
            attempts: message.attempts + 1,
            ...changesFor(verdict, message, parcel, retryAt),
          },
        })
        if (count && verdict.kind === 'refused') await this.#undelivered(tx, message)
      }
    })
  }

  /** False when the news has overtaken the record of the sending, and should come again. */
  hear({ messageId, providerId, status, error }: News): Promise<boolean> {
    return this.db.write(async (tx) => {
      const where = messageId ? { id: messageId } : { providerId }
      const message = await tx.message.findFirst({ where })
      if (message && FOLLOWS[status].includes(message.status)) {
        await tx.message.updateMany({ where: { id: message.id }, data: { status, error } })
        if (status === 'failed') await this.#undelivered(tx, message)
      }
      return message?.status !== 'queued'
    })
  }

  /**
   * Takes expired and spent codes out of the queue. A request that may have arrived can only be
   * repeated unchanged, so it stays whole while any of its messages is wanted.
   */
  async #dropDead(tx: Tx, messages: Message[], keepWhole: boolean): Promise<Message[]> {
    const verifications = messages.flatMap(({ verificationId }) => verificationId ?? [])
    const pending = await this.codes.stillPending(tx, verifications)
    const expired = ({ expiresAt }: Message) => until(expiresAt) <= 0
    const live = messages.filter(
      (message) =>
        !expired(message) && (!message.verificationId || pending.has(message.verificationId)),
    )
    if (keepWhole && live.length > 0) return messages

    for (const message of messages.filter((candidate) => !live.includes(candidate))) {
      const status = expired(message) ? 'expired' : 'cancelled'
      await tx.message.updateMany({ where: { id: message.id }, data: { ...OUT_OF_QUEUE, status } })
      await this.#undelivered(tx, message)
    }
    return live
  }

  async #undelivered(tx: Tx, { verificationId }: Message): Promise<void> {
    if (verificationId) await this.codes.undelivered(tx, verificationId)
  }
}

function changesFor(
  verdict: Verdict,
  message: Message,
  parcel: Parcel,
  retryAt: Date,
): Partial<Message> {
  switch (verdict.kind) {
    case 'sent':
      return {
        ...OUT_OF_QUEUE,
        status: 'sent',
        providerId: verdict.providerId ?? null,
        error: null,
      }
    case 'refused':
      return { ...OUT_OF_QUEUE, status: 'failed', error: verdict.error }
    case 'alone':
      return { lease: null, dueAt: new Date(), parcel: hashToken(message.id) }
    case 'retry':
      return {
        lease: null,
        dueAt: retryAt,
        error: verdict.mend ? `${verdict.error} ${verdict.mend}` : verdict.error,
        // What the provider has certainly not taken may join a later batch.
        parcel: parcel.fresh && !verdict.maybeSent ? null : parcel.key,
      }
  }
}
