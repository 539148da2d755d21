// What runs beside the requests: a worker for each channel, the sweeper, logouts, and the funnel's counts.
import { forgetReplacedHashes } from '~/accounts/imported-hash-kinds'
import { endExpiredAppSessions } from '~/accounts/openid/app-sessions'
import { ignoreOutage, messageOf } from '~/base/errors'
import { ago, DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { sweep } from '~/db/sweep'
import type { Providers } from '~/delivery/providers'
import type { Channel } from '~/delivery/transport'
import { Worker } from '~/delivery/worker'
import { endBansThatAreDue } from '~/flows/changes/enable'
import { queueLogouts } from '~/flows/openid/logout'
import { eraseWhatIsDue } from '~/flows/changes/erase'
import { closeExpired } from '~/verification/expired'
import type { Observer } from '~/verification/observer'
import type { Wired } from './wire'

const STORE_COUNTS_EVERY = 5 * SECOND

/** Returns the function that stops it all, once the outbox has drained. */
export function startBackground(
  { app, parcels, settings, providers }: Wired,
  observe: Observer,
): () => Promise<void> {
  const workers = (Object.entries(providers) as [Channel, Providers][]).map(([channel, all]) => {
    const worker = new Worker(channel, all, parcels, app.log)
    app.outbox.on(channel, () => worker.wake())
    worker.start()
    return worker
  })

  const auditLogMs = (settings.AUDIT_LOG_DAYS ?? Infinity) * DAY
  const stopping = new AbortController()
  let sweeping: Promise<void> | undefined
  let wipedAt = new Date(0)
  let closedUpTo = new Date(0)
  async function cleanUp(): Promise<void> {
    // The hour allows for a transaction that commits late, and for another server's clock.
    const next = ago(HOUR)
    await closeExpired(app.db, observe, closedUpTo < next ? closedUpTo : next, stopping.signal)
    closedUpTo = next
    await endBansThatAreDue(app, stopping.signal)
    await eraseWhatIsDue(app, stopping.signal)
    await endExpiredAppSessions(app.db, app.sessions.lifetimes.absolute)
    await sweep(app.db, app.sessions.lifetimes.idle, stopping.signal, auditLogMs)
    await forgetReplacedHashes(app.db, stopping.signal)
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

  // A command or another server may have ended the session. The worker reports an outage.
  let queueing: Promise<void> | undefined
  const logoutsTimer = setInterval(() => {
    queueing ??= queueLogouts(app, stopping.signal)
      .catch(ignoreOutage)
      .catch((err: unknown) => app.log.error({ err }, 'Logouts could not be queued'))
      .finally(() => (queueing = undefined))
  }, SECOND)

  const storeCounts = () =>
    app.funnel.flush((error) =>
      app.log.warn({ error: messageOf(error) }, 'The counts could not be stored yet'),
    )
  const countsTimer = setInterval(() => void storeCounts(), STORE_COUNTS_EVERY)

  return async () => {
    clearInterval(timer)
    clearInterval(countsTimer)
    clearInterval(logoutsTimer)
    stopping.abort()
    await Promise.all(workers.map((worker) => worker.stop()))
    await Promise.all([sweeping, queueing, storeCounts()])
  }
}
