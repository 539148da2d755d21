import { EventEmitter } from 'node:events'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { ago, DAY, fromNow } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Database, Message, Tx } from '~/db/database'
import { insert } from '~/db/direct'
import { list, sql } from '~/db/sql'
import { LANES, retryLaneOf } from './lanes'
import { shownProgressOf, type Delivery, type Progress } from './progress'
import type { ChannelProviders } from './providers'
import type { Channel, Content } from './transport'

export const PRIORITY = { code: 0, notice: 1 }
const CROWDED_AT = 10

export interface NewMessage extends Content {
  /** The kind of message, as `countersign outbox` shows it. */
  template: string
  channel: Channel
  hasCode?: boolean
}

export interface QueueOptions {
  /** It has a code that was asked for, and so counts in the funnel. */
  requested?: boolean
  /** By default that of accounts for a message with a verification, and otherwise that of notices. */
  lane?: string
  /** Pages must not show what becomes of it. */
  masked?: boolean
  /** It is only put on record, and never sent. */
  withheld?: boolean
  /** The id of a verification whose message has not helped. This one goes by the other provider. */
  resends?: string
}

type SentMail = Pick<Message, 'provider' | 'avoidProvider' | 'sentAt'>

/** Told what becomes of each message that answers a request for a code, once that is committed. */
export interface MessageCounter {
  count(
    stage: 'requested' | 'sent' | 'delivered' | 'failed',
    recipient: string,
    requestedAt: Date,
    change?: number,
  ): void
}

/** Queues messages. Emits the name of a channel once a message for it is committed. */
export class Outbox extends EventEmitter<Record<Channel, []>> {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly counter: MessageCounter,
    private readonly providers: ChannelProviders,
  ) {
    super()
  }

  /** A message with a verification is sent only while that is still usable. */
  async queue(
    tx: Tx,
    recipient: string,
    { template, channel, subject, text, html }: NewMessage,
    verification?: { id: string; expiresAt: Date },
    { requested = false, lane, masked, withheld, resends }: QueueOptions = {},
  ): Promise<void> {
    const id = newId()
    const now = new Date()
    await insert(tx, 'Message', {
      id,
      channel,
      recipient,
      template,
      status: 'queued',
      attempts: 0,
      requested,
      priority: verification ? PRIORITY.code : PRIORITY.notice,
      lane: lane ?? (verification ? LANES.accounts : LANES.notices),
      masked,
      avoidProvider: resends && (await this.#providerToAvoid(tx, channel, resends)),
      verificationId: verification?.id,
      body: this.keyring.seal(JSON.stringify({ subject, text, html }), id),
      createdAt: now,
      dueAt: now,
      expiresAt: verification?.expiresAt ?? fromNow(LIFETIMES.notice),
      ...(withheld && { status: 'withheld', body: null, dueAt: null }),
    })
    this.db.afterCommit(tx, () => this.emit(channel))
    if (requested) this.db.afterCommit(tx, () => this.counter.count('requested', recipient, now))
  }

  /** What became of the messages of these verifications, newest first. */
  listDeliveries(tx: Tx, verificationIds: string[]): Promise<Delivery[]> {
    if (verificationIds.length === 0) return Promise.resolve([])
    return tx.$direct.query<Delivery>(sql`
      SELECT status, attempts, masked, error FROM "Message"
      WHERE "verificationId" IN (${list(verificationIds)}) ORDER BY "createdAt" DESC`)
  }

  /** What a page may say of a message. */
  shownProgress(delivery: Delivery): Progress {
    return shownProgressOf(delivery, !!this.providers.email?.isOutage)
  }

  /** True if the lane of accounts has so many mails that one more would make an owner wait. */
  async isCrowded(tx: Tx): Promise<boolean> {
    const lanes = [LANES.accounts, retryLaneOf(LANES.accounts)]
    const last = await tx.$direct.query(sql`
      SELECT lane FROM "Message" WHERE status = 'queued' AND channel = 'email'
        AND lane IN (${list(lanes)}) LIMIT 1 OFFSET ${CROWDED_AT - 1}`)
    return last.length > 0
  }

  /** The newest message of the last day that the provider took and then did not send. */
  findRejected(tx: Tx): Promise<Pick<Message, 'createdAt' | 'error'> | null> {
    return tx.message.findFirst({
      where: { createdAt: { gt: ago(DAY) }, status: 'rejected' },
      select: { createdAt: true, error: true },
      orderBy: { createdAt: 'desc' },
    })
  }

  /** The newest mails that a provider took, out of the last `most` messages. */
  async listNewestSent(tx: Tx, most: number): Promise<SentMail[]> {
    const newest = await tx.message.findMany({
      where: { createdAt: { gt: ago(DAY) } },
      select: { channel: true, provider: true, avoidProvider: true, sentAt: true },
      orderBy: { createdAt: 'desc' },
      take: most,
    })
    return newest.filter(
      ({ channel, provider, sentAt }) => channel === 'email' && provider && sentAt,
    )
  }

  async backlog(tx: Tx): Promise<{ waiting: number; oldest: Date | null }> {
    const { _count, _min } = await tx.message.aggregate({
      where: { status: 'queued' },
      _count: true,
      _min: { createdAt: true },
    })
    return { waiting: _count, oldest: _min.createdAt }
  }

  async #providerToAvoid(tx: Tx, channel: Channel, verificationId: string): Promise<string | null> {
    if (!this.providers[channel]?.hasFallback) return null
    const [last] = await tx.$direct.query<Pick<Message, 'provider'>>(sql`
      SELECT provider FROM "Message" WHERE "verificationId" = ${verificationId}
      ORDER BY "createdAt" DESC LIMIT 1`)
    return last?.provider ?? null
  }
}
