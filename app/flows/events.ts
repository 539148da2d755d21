// What the operator's webhook is told. An event is queued in the transaction of its cause.
import type { FieldValues } from '~/base/config'
import type { Tx } from '~/db/database'
import type { Services } from './services'

/** In the outbox, in place of the URL, which may hold a secret. */
export const WEBHOOK_RECIPIENT = 'webhook'

interface UserData {
  id: string
  email: string
}

export interface VerificationData {
  id: string
  keyId: string
  to: string
  channel: string
  reference: string | null
}

/** The `data` of each type. */
interface Events {
  'verification.approved': VerificationData & { approvedBy: string }
  'verification.undeliverable': VerificationData
  'user.created': UserData & { name: string | null; fields?: FieldValues }
  'user.updated': UserData & { name: string | null; fields: FieldValues }
  'user.email_changed': UserData & { previousEmail: string }
  'user.taken_back': UserData
  'user.groups_changed': UserData & { groups: string[] }
  'user.disabled': UserData
  'user.enabled': UserData
  'user.deleted': UserData & { restorable: boolean }
}

export async function emitEvent<Type extends keyof Events>(
  app: Services,
  tx: Tx,
  type: Type,
  data: Events[Type],
): Promise<void> {
  if (!app.policy.sendsWebhooks) return
  const text = JSON.stringify({ type, timestamp: new Date(), data })
  const message = { template: type, channel: 'webhook', subject: type, text, html: '' } as const
  await app.outbox.queue(tx, WEBHOOK_RECIPIENT, message)
}
