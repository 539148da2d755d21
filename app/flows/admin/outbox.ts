import { pick } from '~/base/objects'
import { explainStatus, listMessages, TROUBLED_STATUSES } from '~/delivery/history'
import { displayAddress } from '~/input/address'
import { fromTimeCursor, toCursor } from '~/input/admin/cursor'
import type { Services } from '../services'
import { PAGE_SIZE, toPage, type ListPage } from './page'

export interface OutboxItem {
  id: string
  createdAt: Date
  channel: string
  recipient: string
  template: string
  status: string
  attempts: number
  /** The provider that took it. */
  takenBy: string | null
  why: string
}

/** What is waiting or went wrong, unless `all` is set. */
export async function viewOutbox(
  app: Services,
  all: boolean,
  cursor?: string,
): Promise<ListPage<OutboxItem>> {
  const [createdAt, id] = fromTimeCursor(cursor) ?? []
  const before = createdAt && id ? { createdAt, id } : undefined
  const query = { statuses: all ? undefined : TROUBLED_STATUSES, before, most: PAGE_SIZE + 1 }
  return toPage(
    await app.db.read((tx) => listMessages(tx, query)),
    (last) => toCursor(+last.createdAt, last.id),
    (message) => ({
      ...pick(message, 'id', 'createdAt', 'channel', 'template', 'status', 'attempts'),
      recipient: displayAddress(message.recipient),
      takenBy: message.sentAt && message.provider,
      why: explainStatus(message),
    }),
  )
}
