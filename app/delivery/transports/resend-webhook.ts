import { Resend } from 'resend'
import { z } from 'zod'
import type { ProviderEvent } from '../parcels'
import { MESSAGE_TAG } from './resend'

const statuses: Record<string, ProviderEvent['status']> = {
  'email.delivery_delayed': 'delayed',
  'email.delivered': 'delivered',
  'email.bounced': 'failed',
  'email.failed': 'failed',
  'email.suppressed': 'failed',
  'email.complained': 'complained',
}

const explanation = z.object({ message: z.string(), reason: z.string() }).partial().optional()
const eventSchema = z.object({
  type: z.string(),
  data: z.object({
    email_id: z.string(),
    tags: z.record(z.string(), z.string()).optional().catch(undefined),
    bounce: explanation,
    failed: explanation,
    suppressed: explanation,
  }),
})

/** Verifies signature and age over the raw body. `event` is missing for events of no interest. */
export function readResendEvent(
  body: string,
  header: (name: string) => string | undefined,
  webhookSecret: string,
): { signed: boolean; event?: ProviderEvent } {
  const part = (name: string) => header(`svix-${name}`) ?? header(`webhook-${name}`) ?? ''
  let payload: unknown
  try {
    // Verifying makes no request, but the SDK cannot be constructed without a key.
    payload = new Resend('unused').webhooks.verify({
      payload: body,
      headers: { id: part('id'), timestamp: part('timestamp'), signature: part('signature') },
      webhookSecret,
    })
  } catch {
    return { signed: false }
  }

  const parsed = eventSchema.safeParse(payload).data
  const status = parsed && statuses[parsed.type]
  if (!parsed || !status) return { signed: true }
  const { email_id, tags, bounce, failed, suppressed } = parsed.data
  const why = bounce ?? failed ?? suppressed
  const error = why && `Resend: ${why.message ?? why.reason ?? parsed.type}`
  return {
    signed: true,
    event: { providerId: email_id, messageId: tags?.[MESSAGE_TAG], status, error },
  }
}
