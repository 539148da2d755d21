// What runs beside the requests: a worker for each channel, and the sweeper.
import { messageOf } from '~/base/errors'
import { ago, DAY, MINUTE } from '~/base/time'
import { sweep } from '~/db/sweep'
import { Worker } from '~/delivery/worker'
import { sweepExpiredLinks } from '~/flows/recovery/erase'
import type { Observer } from '~/verification/observer'
import { markExpired } from '~/verification/pending'
import type { Wired } from './wire'

/** Returns the function that stops it all, once the outbox has drained. */
export function startBackground(
  { app, parcels, settings, transports }: Wired,
  observe: Observer,
): () => Promise<void> {
  const workers = (['email', 'sms', 'webhook'] as const).flatMap((channel) => {
    const transport = transports[channel]
    if (!transport) return []
    const worker = new Worker(channel, transport, parcels, app.log)
    app.outbox.on(channel, () => worker.wake())
    worker.start()
    return worker
  })

  const auditLogMs = (settings.AUDIT_LOG_DAYS ?? Infinity) * DAY
  const stopping = new AbortController()
  let sweeping: Promise<void> | undefined
  let wipedAt = new Date(0)
  async function cleanUp(): Promise<void> {
    await markExpired(app.db, observe)
    await sweepExpiredLinks(app, stopping.signal)
    await sweep(app.db, app.sessions.lifetimes.idle, stopping.signal, auditLogMs)
    if (wipedAt > ago(DAY)) return
    wipedAt = new Date()
    await app.db.wipeDeleted()
  }
  const tidy = () => {
    sweeping ??= cleanUp()
      .catch((error: unknown) => app.log.warn({ error: messageOf(error) }, 'The sweep failed'))
      .finally(() => (sweeping = undefined))
  }
  const timer = setInterval(tidy, MINUTE)
  setImmediate(tidy)

  return async () => {
    clearInterval(timer)
    stopping.abort()
    await Promise.all(workers.map((worker) => worker.stop()))
    await sweeping
  }
}
