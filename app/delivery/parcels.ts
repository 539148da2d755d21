// A parcel is a batch: the messages sent to a provider in one request. This file leases parcels
// to workers and records what happened to them.
import { setImmediate as yieldToRequests } from 'node:timers/promises'
import type { Keyring } from '~/base/keyring'
import { fromNow, hasExpired, SECOND } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Database, Message, Tx } from '~/db/database'
import { update, updateAll } from '~/db/direct'
import { sql } from '~/db/sql'
import { isRetryLane, Turns } from './lanes'
import { chooseBatch, listAhead, listDueLanes, readDue, type Holds } from './next-batch'
import type { MessageCounter } from './outbox'
import type { ChannelProviders } from './providers'
import { dropCopy, keepCopies, queueRepeat } from './repeats'
import { backoff, changesFor, OUT_OF_QUEUE, withAdvice } from './send-results'
import { MAY_REPLACE, OUTCOMES, type ProviderEvent } from './statuses'
import type { Channel, Content, OutgoingMessage, SendResult } from './transport'

/** Renewed during a request, so that another worker takes over only if this one has died. */
export const LEASE = 9 * SECOND
/** How many messages at each end of a paused lane are looked at with each probe. */
const TENDED = 50
const HELD_BACK =
  'Its queue has paused, because the messages before it failed. Their errors say why.'

/** What delivery needs from the layers that it may not import. */
export interface Codes {
  stillPending(tx: Tx, ids: string[]): Promise<Set<string>>
  refundSend(tx: Tx, id: string): Promise<void>
  /** A message with this verification's code will never arrive. */
  onUndeliverable(tx: Tx, id: string): Promise<void>
}

export interface Parcel {
  key: string
  lease: string
  /** The lane whose turn it was. */
  lane: string
  messages: Message[]
  /** True when no earlier attempt can have reached the provider. */
  fresh: boolean
  /** It is from a paused lane. */
  isProbe?: boolean
}

export interface Claimed {
  parcel?: Parcel
  /** Whether to ask again at once. */
  more: boolean
}

/** Workers take turns to change a channel's queue. Requests add to it without waiting. */
function queueOf(channel?: string): { lock: string } {
  return { lock: `outbox ${channel}` }
}

function idsOf(messages: Pick<Message, 'id'>[]): string[] {
  return messages.map(({ id }) => id)
}

/** Gives the newest messages of a paused lane a reason, so that pages and `outbox` show the delay. */
async function markHeldBack(tx: Tx, channel: Channel, lane: string): Promise<void> {
  const newest = await readDue(tx, channel, lane, TENDED, 'newest')
  const unexplained = newest.filter(({ error }) => !error)
  await updateAll(tx, 'Message', idsOf(unexplained), { error: HELD_BACK })
}

export class Parcels {
  readonly #turns = {
    email: new Turns(),
    sms: new Turns(),
    webhook: new Turns(),
    hook: new Turns(),
    logout: new Turns(),
  }

  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly codes: Codes,
    private readonly counter: MessageCounter,
    private readonly providers: ChannelProviders,
  ) {}

  /** For a worker that is only polling: unlike `claim`, it writes nothing, not even a lock. */
  async isAnyDue(channel: Channel, skip: string[]): Promise<boolean> {
    return (await this.db.read((tx) => listDueLanes(tx, channel, skip))).length > 0
  }

  /** After the clock has been set back, makes due what would otherwise wait for it to catch up. */
  async followClock(channel: Channel): Promise<void> {
    while ((await this.db.read((tx) => listAhead(tx, channel))).length > 0) {
      await this.db.write(async (tx) => {
        const ahead = await listAhead(tx, channel)
        // A worker may still be sending a leased one, and gets the time to renew its lease.
        const leased = ahead.filter(({ lease }) => lease)
        await updateAll(tx, 'Message', idsOf(ahead), { dueAt: new Date() })
        await updateAll(tx, 'Message', idsOf(leased), { dueAt: fromNow(LEASE) })
      }, queueOf(channel))
      await yieldToRequests()
    }
  }

  /** Leases the next parcel that is due, if any. */
  claim(channel: Channel, size: number, holds: Holds = { skip: [], paused: [] }): Promise<Claimed> {
    return this.db.write(async (tx) => {
      const batch = await chooseBatch(tx, channel, size, this.#turns[channel], holds)
      if (!batch) return { more: false }
      const { lane, more, isProbe } = batch
      const holdsFirstTries = isProbe && !isRetryLane(lane)
      if (holdsFirstTries && (await this.#dropOldest(tx, channel, lane))) return { more: true }
      const earlierKey = batch.messages[0]?.parcel
      const messages = await this.#dropUnneeded(tx, batch.messages, !!earlierKey)
      if (messages.length === 0) return { more: true }
      messages.sort((a, b) => +a.createdAt - +b.createdAt || (a.id < b.id ? -1 : 1))
      const ids = idsOf(messages)
      const key = earlierKey ?? hashToken(ids.join())
      const lease = newId()
      await updateAll(tx, 'Message', ids, { parcel: key, lease, dueAt: fromNow(LEASE) })
      if (holdsFirstTries) await markHeldBack(tx, channel, lane)
      return { parcel: { key, lease, lane, messages, fresh: !earlierKey, isProbe }, more }
    }, queueOf(channel))
  }

  open({ id, recipient, body, createdAt, expiresAt }: Message): OutgoingMessage {
    const content = JSON.parse(this.keyring.open(body ?? '', id)) as Content
    return { ...content, id, to: recipient, createdAt, expiresAt }
  }

  async renew({ messages, lease }: Parcel): Promise<void> {
    const isOurs = sql`lease = ${lease}`
    await this.db.write(
      (tx) => updateAll(tx, 'Message', idsOf(messages), { dueAt: fromNow(LEASE) }, isOurs),
      queueOf(messages[0]?.channel),
    )
  }

  record(
    parcel: Parcel,
    resultOf: (index: number) => SendResult,
    provider?: string,
  ): Promise<void> {
    const retryAt = fromNow(backoff(parcel.messages, parcel.isProbe))
    return this.db.write(async (tx) => {
      const mayFailLater: Message[] = []
      for (const [index, message] of parcel.messages.entries()) {
        const result = resultOf(index)
        // Record a successful send even if our lease has expired.
        const leased = result.kind === 'sent' ? sql`` : sql`AND lease = ${parcel.lease}`
        const changes = changesFor(result, message, parcel, retryAt)
        const count = await update(
          tx,
          'Message',
          { ...changes, provider, attempts: message.attempts + 1, statusAt: new Date() },
          // Not by `status`, or PostgreSQL may read the whole queue through that index.
          sql`id = ${message.id} AND "dueAt" IS NOT NULL ${leased}`,
        )
        if (!count || !changes.status) continue
        this.#count(tx, message, changes.status)
        if (result.kind === 'refused') await this.#giveUp(tx, message)
        if (result.kind === 'sent' && result.mayFailLater) mayFailLater.push(message)
      }
      await keepCopies(tx, mayFailLater)
    }, queueOf(parcel.messages[0]?.channel))
  }

  /** `too-early` means that the send itself is not recorded yet, so the event must come again. */
  applyProviderEvent({
    messageId,
    providerId,
    status,
    error,
    advice,
  }: ProviderEvent): Promise<'applied' | 'ignored' | 'too-early'> {
    return this.db.write(
      async (tx) => {
        const where = messageId ? { id: messageId } : { providerId }
        const message = await tx.message.findFirst({ where })
        if (message?.status === 'queued') return 'too-early'
        if (!message || !MAY_REPLACE[status].includes(message.status)) return 'ignored'
        const data = {
          status,
          statusAt: new Date(),
          error: error ? withAdvice(error, advice) : null,
        }
        await tx.message.updateMany({ where: { id: message.id }, data })
        this.#count(tx, message, status)
        if (status === 'failed') await this.#giveUp(tx, message)
        if (status === 'rejected') await this.#sendAgain(tx, message, data.error)
        if (status !== 'delayed') await dropCopy(tx, message)
        return 'applied'
      },
      { lock: `message ${providerId}` },
    )
  }

  /**
   * Takes expired and spent codes out of the queue. A request that may have arrived can only be
   * repeated unchanged, so it keeps all its messages while any of them is still needed.
   */
  async #dropUnneeded(tx: Tx, messages: Message[], keepWhole: boolean): Promise<Message[]> {
    const verifications = messages.flatMap(({ verificationId }) => verificationId ?? [])
    const pending = await this.codes.stillPending(tx, verifications)
    const expired = ({ expiresAt }: Message) => hasExpired(expiresAt)
    const live = messages.filter(
      (message) =>
        !expired(message) && (!message.verificationId || pending.has(message.verificationId)),
    )
    if (keepWhole && live.length > 0) return messages

    for (const message of messages.filter((candidate) => !live.includes(candidate))) {
      const status = expired(message) ? 'expired' : 'cancelled'
      await updateAll(tx, 'Message', [message.id], {
        ...OUT_OF_QUEUE,
        status,
        statusAt: new Date(),
      })
      this.#count(tx, message, status)
      await this.#giveUp(tx, message, status === 'expired')
    }
    return live
  }

  /** No probe reaches the oldest messages of a paused lane, yet they expire. True if any has left. */
  async #dropOldest(tx: Tx, channel: Channel, lane: string): Promise<boolean> {
    const due = await readDue(tx, channel, lane, TENDED, 'oldest')
    const untried = due.filter(({ parcel }) => !parcel)
    return (await this.#dropUnneeded(tx, untried, false)).length < untried.length
  }

  async #sendAgain(tx: Tx, message: Message, error: string | null): Promise<void> {
    const providers = this.providers[message.channel as Channel]
    const failed = providers?.transports.find(({ name }) => name === message.provider)
    if (failed) this.db.afterCommit(tx, () => providers?.markDown(failed))
    const avoidProvider = providers?.hasFallback ? message.provider : null
    const isRepeated = await queueRepeat(tx, this.keyring, message, { error, avoidProvider })
    if (!isRepeated) await this.#giveUp(tx, message)
  }

  /** `message` still has its earlier status. */
  #count(
    tx: Tx,
    { requested, recipient, createdAt, status: earlier }: Message,
    status: string,
  ): void {
    if (!requested) return
    const before = OUTCOMES[earlier]
    const after = OUTCOMES[status]
    this.db.afterCommit(tx, () => {
      if (earlier === 'queued' && status === 'sent')
        this.counter.count('sent', recipient, createdAt)
      if (before) this.counter.count(before, recipient, createdAt, -1)
      if (after) this.counter.count(after, recipient, createdAt)
    })
  }

  async #giveUp(tx: Tx, { verificationId, masked }: Message, wasWanted = true): Promise<void> {
    if (!verificationId) return
    // The next request would show a refund, and so what became of a masked message.
    if (!masked) await this.codes.refundSend(tx, verificationId)
    if (wasWanted) await this.codes.onUndeliverable(tx, verificationId)
  }
}
