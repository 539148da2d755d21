// Queues events for the webhook and the hook `onEvent`, each in the transaction that causes it.
import { isDeepStrictEqual } from 'node:util'
import { groupsOf } from '~/accounts/groups'
import { findUserEvenIfDeleted, listUsers, placeOf } from '~/accounts/users'
import type { EventData } from '~/base/config'
import type { Tx } from '~/db/database'
import { pacedWrites } from '~/db/paced-writes'
import { LANES } from '~/delivery/lanes'
import type { Channel } from '~/delivery/transport'
import { asProperty, valuesOf } from '~/input/fields/values'
import type { Services } from '../services'

/** The outbox stores the channel as an event's recipient too, since a URL may hold a secret. */
export const EVENT_CHANNELS = ['webhook', 'hook'] as const

const BATCH = 100

type Profile = EventData['user.updated']

function channelsOf({ policy, config }: Services): Channel[] {
  const listens = { webhook: policy.sendsWebhooks, hook: !!config.hooks.onEvent }
  return EVENT_CHANNELS.filter((channel) => listens[channel])
}

/** Tells whether anything gets events. If not, skip the queries that only an event needs. */
export function hasListener(app: Services): boolean {
  return channelsOf(app).length > 0
}

/** Queues a message for each listener, so that a failure of one does not affect the other. */
export async function emitEvent<Type extends keyof EventData>(
  app: Services,
  tx: Tx,
  type: Type,
  data: EventData[Type],
  lane?: string,
): Promise<void> {
  const timestamp = new Date()
  for (const channel of channelsOf(app)) {
    const text = JSON.stringify({ type, timestamp, data })
    const message = { template: type, channel, subject: type, text, html: '' }
    await app.outbox.queue(tx, channel, message, undefined, { lane })
  }
}

/** Sends `user.signed_out`. Disabling, deleting and taking back send their own events instead. */
export function emitSignedOut(
  app: Services,
  tx: Tx,
  { id, email }: { id: string; email: string },
  { everywhere }: { everywhere: boolean },
): Promise<void> {
  return emitEvent(app, tx, 'user.signed_out', { id, email, everywhere })
}

/**
 * Sends `user.signed_out` for every account, in batches. One without a session is included, since
 * an app's own tokens can outlive the session.
 */
export async function emitAllSignedOut(app: Services): Promise<void> {
  if (!hasListener(app)) return
  const write = pacedWrites(app.db, { lock: 'batches of events' })
  for (let after = ''; ;) {
    const users = await app.db.read((tx) => listUsers(tx, after, BATCH))
    const last = users.at(-1)
    if (!last) return
    await write(async (tx) => {
      for (const { id, email } of users)
        await emitEvent(
          app,
          tx,
          'user.signed_out',
          { id, email, everywhere: true },
          LANES.everybody,
        )
    })
    after = placeOf(last)
  }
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
  if (!hasListener(app) || watching.has(tx)) return change()
  const before = await findProfile(app, tx, id)
  watching.add(tx)
  const result = await change().finally(() => watching.delete(tx))
  const after = await findProfile(app, tx, id)
  if (after && !isDeepStrictEqual(before, after)) await emitEvent(app, tx, 'user.updated', after)
  return result
}
