import { EventEmitter } from 'node:events'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { ago, DAY, fromNow } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Database, Message, Tx } from '~/db/database'
import { insert } from '~/db/direct'
import { sql } from '~/db/sql'
import type { Channel, Content } from './transport'

export const PRIORITY = { code: 0, notice: 1 }

export interface NewMessage extends Content {
  /** The kind of message, as `countersign outbox` shows it. */
  template: string
  channel: Channel
  hasCode?: boolean
}

/** `failed` is the fault of the address, and `unsent` is ours. */
export type Progress = 'sending' | 'sent' | 'delayed' | 'bounced' | 'failed' | 'unsent'

/** Told what becomes of each message that answers a request for a code, once that is committed. */
export interface MessageCounter {
  count(
    stage: 'requested' | 'sent' | 'delivered' | 'failed',
    recipient: string,
    requestedAt: Date,
    change?: number,
  ): void
}

const ARRIVED = ['sent', 'delivered', 'complained']

function progressOf({ status, attempts }: Pick<Message, 'status' | 'attempts'>): Progress {
  if (status === 'queued') return attempts > 0 ? 'delayed' : 'sending'
  if (status === 'delayed' || status === 'bounced' || status === 'failed') return status
  return ARRIVED.includes(status) ? 'sent' : 'unsent'
}

/** Queues messages. Emits the name of a channel once a message for it is committed. */
export class Outbox extends EventEmitter<Record<Channel, []>> {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly counter: MessageCounter,
  ) {
    super()
  }

  /**
   * A message with a verification has priority, and is sent only while that is still usable.
   * One that is `requested` counts in the funnel.
   */
  async queue(
    tx: Tx,
    recipient: string,
    { template, channel, subject, text, html }: NewMessage,
    verification?: { id: string; expiresAt: Date },
    { requested = false } = {},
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
      verificationId: verification?.id,
      body: this.keyring.seal(JSON.stringify({ subject, text, html }), id),
      createdAt: now,
      dueAt: now,
      expiresAt: verification?.expiresAt ?? fromNow(LIFETIMES.notice),
    })
    this.db.afterCommit(tx, () => this.emit(channel))
    if (requested) this.db.afterCommit(tx, () => this.counter.count('requested', recipient, now))
  }

  /** The delivery status of the newest message of a verification. */
  async progress(tx: Tx, verificationId: string): Promise<Progress> {
    const [message] = await tx.$direct.query<Pick<Message, 'status' | 'attempts'>>(sql`
      SELECT status, attempts FROM "Message" WHERE "verificationId" = ${verificationId}
      ORDER BY "createdAt" DESC LIMIT 1`)
    return message ? progressOf(message) : 'sent'
  }

  /** True if these verifications have messages and, as far as we know, none has arrived. */
  async noneArrived(tx: Tx, verificationIds: string[]): Promise<boolean> {
    const messages = await tx.message.findMany({
      where: { verificationId: { in: verificationIds } },
      select: { status: true },
    })
    return messages.length > 0 && !messages.some(({ status }) => ARRIVED.includes(status))
  }

  /** The newest message of the last day that the provider took and then did not send. */
  findRejected(tx: Tx): Promise<Pick<Message, 'createdAt' | 'error'> | null> {
    return tx.message.findFirst({
      where: { createdAt: { gt: ago(DAY) }, status: 'rejected' },
      select: { createdAt: true, error: true },
      orderBy: { createdAt: 'desc' },
    })
  }

  async backlog(tx: Tx): Promise<{ waiting: number; oldest: Date | null }> {
    const { _count, _min } = await tx.message.aggregate({
      where: { dueAt: { gt: new Date(0) } },
      _count: true,
      _min: { createdAt: true },
    })
    return { waiting: _count, oldest: _min.createdAt }
  }
}
