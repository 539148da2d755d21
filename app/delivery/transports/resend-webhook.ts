import { Resend } from 'resend'
import { z } from 'zod'
import type { News } from '../parcels'
import { MESSAGE_TAG } from './resend'

const statuses: Record<string, News['status']> = {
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

/** Verifies signature and age over the raw body. `news` is missing for events of no interest. */
export function readResendEvent(
  body: string,
  header: (name: string) => string | undefined,
  webhookSecret: string,
): { signed: boolean; news?: News } {
  const part = (name: string) => header(`svix-${name}`) ?? header(`webhook-${name}`) ?? ''
  let payload: unknown
  try {
    // Verifying calls nobody, but the SDK wants a key before it does anything.
    payload = new Resend('unused').webhooks.verify({
      payload: body,
      headers: { id: part('id'), timestamp: part('timestamp'), signature: part('signature') },
      webhookSecret,
    })
  } catch {
    return { signed: false }
  }

  const event = eventSchema.safeParse(payload).data
  const status = event && statuses[event.type]
  if (!event || !status) return { signed: true }
  const { email_id, tags, bounce, failed, suppressed } = event.data
  const why = bounce ?? failed ?? suppressed
  const error = why && `Resend: ${why.message ?? why.reason ?? event.type}`
  return {
    signed: true,
    news: { providerId: email_id, messageId: tags?.[MESSAGE_TAG], status, error },
  }
}
