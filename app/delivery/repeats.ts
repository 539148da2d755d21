// A provider can take a message, and report later that it did not send it. Then we send it again.
import type { Keyring } from '~/base/keyring'
import { fromNow, hasExpired, HOUR, MINUTE, SECOND } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Message, Tx } from '~/db/database'
import { retryLaneOf } from './lanes'

const COPY_LIFETIME = HOUR
/** Each repeat is a new row. With the waits below, they span a code's half hour. */
const MOST_ATTEMPTS = 14
const LONGEST_WAIT = 5 * MINUTE

export async function keepCopies(tx: Tx, messages: Message[]): Promise<void> {
  const latest = fromNow(COPY_LIFETIME)
  const data = messages.flatMap(({ id, body, expiresAt }) =>
    body ? { id, body, expiresAt: expiresAt < latest ? expiresAt : latest } : [],
  )
  if (data.length > 0) await tx.messageCopy.createMany({ data })
}

export async function dropCopy(tx: Tx, { id }: Message): Promise<void> {
  await tx.messageCopy.deleteMany({ where: { id } })
}

/**
 * Queues the copy of a message under a new id, which the provider will not take for a duplicate.
 * False if there is no copy, or no time or try is left.
 */
export async function queueRepeat(
  tx: Tx,
  keyring: Keyring,
  message: Message,
  { error, avoidProvider }: Pick<Message, 'error' | 'avoidProvider'>,
): Promise<boolean> {
  const { attempts, expiresAt } = message
  const copy = await tx.messageCopy.findUnique({ where: { id: message.id } })
  if (!copy || hasExpired(expiresAt) || attempts >= MOST_ATTEMPTS) return false
  const id = newId()
  await tx.message.createMany({
    data: {
      ...message,
      requested: null,
      providerId: null,
      sentAt: null,
      statusAt: null,
      id,
      error,
      avoidProvider,
      status: 'queued',
      repeatOf: message.id,
      createdAt: new Date(),
      lane: retryLaneOf(message.lane),
      body: keyring.seal(keyring.open(copy.body, copy.id), id),
      dueAt: fromNow(Math.min(SECOND * 2 ** (attempts - 1), LONGEST_WAIT)),
    },
  })
  return true
}
