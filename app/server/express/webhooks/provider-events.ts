import type { Logger } from 'pino'
import type { Parcels } from '~/delivery/parcels'
import type { ProviderEvent } from '~/delivery/statuses'

/** Applies a webhook's event and logs a failure. Returns false if the send is not recorded yet. */
export async function takeProviderEvent(
  parcels: Parcels,
  event: ProviderEvent,
  log: Logger,
): Promise<boolean> {
  const result = await parcels.applyProviderEvent(event)
  const { status, providerId, error, advice } = event
  if (result === 'applied' && status === 'rejected')
    log.error({ providerId, error }, `A message was not sent. ${advice}`)
  if (result === 'applied' && (status === 'failed' || status === 'bounced'))
    log.warn({ providerId, error }, 'A message was not delivered')
  return result !== 'too-early'
}
