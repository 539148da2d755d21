// Queues events for the operator's webhook, each in the transaction that causes it.
import { isDeepStrictEqual } from 'node:util'
import { groupsOf } from '~/accounts/groups'
import { findUserEvenIfDeleted } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import type { Tx } from '~/db/database'
import { asProperty, valuesOf } from '~/input/fields/values'
import type { Services } from '../services'

/** The outbox stores this as the recipient, since the URL may hold a secret. */
export const WEBHOOK_RECIPIENT = 'webhook'

interface UserData {
  id: string
  email: string
}

interface Profile extends UserData {
  name: string | null
  username: string | null
  groups: string[]
  fields?: FieldValues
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
  'user.updated': Profile
  'user.signed_out': UserData & { everywhere: boolean }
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

/** Sends `user.signed_out`. Disabling, deleting and taking back send their own events instead. */
export function emitSignedOut(
  app: Services,
  tx: Tx,
  { id, email }: UserData,
  { everywhere }: { everywhere: boolean },
): Promise<void> {
  return emitEvent(app, tx, 'user.signed_out', { id, email, everywhere })
}

async function findProfile(app: Services, tx: Tx, id: string): Promise<Profile | undefined> {
  const user = await findUserEvenIfDeleted(tx, { id })
  if (!user) return undefined
  const { email, name, username, fieldValues } = user
  const fields = asProperty(valuesOf(app.config.fields, fieldValues))
  return { id, email, name, username, groups: await groupsOf(tx, id), ...fields }
}

const watching = new WeakSet<Tx>()

/** Sends one `user.updated` if `change` leaves the account different, however many steps it has. */
export async function withUpdateEvent<T>(
  app: Services,
  tx: Tx,
  { id }: { id: string },
  change: () => Promise<T>,
): Promise<T> {
  if (!app.policy.sendsWebhooks || watching.has(tx)) return change()
  const before = await findProfile(app, tx, id)
  watching.add(tx)
  const result = await change().finally(() => watching.delete(tx))
  const after = await findProfile(app, tx, id)
  if (after && !isDeepStrictEqual(before, after)) await emitEvent(app, tx, 'user.updated', after)
  return result
}
