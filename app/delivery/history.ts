// What became of messages, for the operator. No body is read.
import type { Message, Tx } from '~/db/database'

export type MessageRecord = Omit<Message, 'body'>

const meanings: Record<string, string> = {
  queued: 'Waiting for its first try. Is the server running?',
  sent: 'The provider took it.',
  delayed: 'The provider is still trying to deliver it.',
  delivered: 'The receiving server took it. Look in spam.',
  complained: 'It arrived and was marked as spam.',
  bounced: 'The receiving server turned it away for now.',
  rejected: 'The provider did not send it.',
  failed: 'It could not be delivered.',
  expired: 'It expired before it could be sent.',
  cancelled: 'Its code was used or ended before it was sent.',
  withheld: 'The address has no account, and bots were at work.',
}

const STATUSES = Object.keys(meanings)
export const TROUBLED_STATUSES = STATUSES.filter(
  (status) => !['sent', 'delivered', 'cancelled', 'withheld'].includes(status),
)

/** A mail server's refusal can quote the subject, which has the code, or a link that it dislikes. */
export function withoutSecrets(error: string): string {
  return error
    .replace(/\S*\/link\/\S*|\b[a-z2-7]{32}\b/gi, '[link]')
    .replace(/(?<!\d)(\d{6}|\d{9})(?!\d)/g, '[digits]')
}

export function explainStatus({ status, error }: MessageRecord): string {
  return error ? withoutSecrets(error) : (meanings[status] ?? status)
}

export interface MessageQuery {
  recipient?: string
  /** Without these, all. */
  statuses?: string[]
  /** The last message of the page before. */
  before?: Pick<Message, 'createdAt' | 'id'>
  most: number
}

/** Newest first. */
export async function listMessages(
  tx: Tx,
  { recipient, statuses, before, most }: MessageQuery,
): Promise<MessageRecord[]> {
  const older = before && {
    createdAt: { lte: before.createdAt },
    NOT: { createdAt: before.createdAt, id: { gte: before.id } },
  }
  // One query for each status, since a single one would sort all that match.
  const filters = recipient ? [{ recipient }] : (statuses?.map((status) => ({ status })) ?? [{}])
  const found: MessageRecord[] = []
  for (const filter of filters) {
    const where = { createdAt: { gt: new Date(0) }, ...filter, ...older }
    const orderBy = [{ createdAt: 'desc' }, { id: 'desc' }] as const
    found.push(
      ...(await tx.message.findMany({
        where,
        omit: { body: true },
        orderBy: [...orderBy],
        take: most,
      })),
    )
  }
  return found.sort((a, b) => +b.createdAt - +a.createdAt || (a.id < b.id ? 1 : -1)).slice(0, most)
}

/** Recipients with the same part before the @, one of which may be a mistyped form of the address. */
export async function listSimilarRecipients(
  tx: Tx,
  address: string,
  most: number,
): Promise<string[]> {
  const start = address.slice(0, address.lastIndexOf('@') + 1)
  const similar: string[] = []
  for (let after = start; start && similar.length < most;) {
    const next = await tx.message.findFirst({
      where: { recipient: { gt: after } },
      select: { recipient: true },
      orderBy: { recipient: 'asc' },
    })
    if (!next?.recipient.startsWith(start)) break
    after = next.recipient
    if (after !== address) similar.push(after)
  }
  return similar
}
