import { Resend } from 'resend'
import * as z from 'zod'
import type { ProviderEvent } from '../statuses'
import { MESSAGE_TAG } from './resend'
import { ADVICE } from './resend-advice'

const explanation = z
  .object({ message: z.string(), reason: z.string(), type: z.string(), subType: z.string() })
  .partial()
  .optional()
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

type Explanation = z.infer<typeof explanation>
type Meaning = Pick<ProviderEvent, 'status' | 'advice'>

function meaningOfBounce({ type = 'Permanent', subType = 'General' }: Explanation = {}): Meaning {
  if (type === 'Permanent') return { status: 'failed' }
  // An auto-reply to a mail that did arrive is reported as a general, transient bounce.
  return { status: ['General', 'Undetermined'].includes(subType) ? 'sent' : 'bounced' }
}

function meaningOfFailure({ reason = '' }: Explanation = {}): Meaning {
  if (/recipient|invalid.to\b|suppress/i.test(reason)) return { status: 'failed' }
  const status = 'rejected'
  if (/quota|limit/i.test(reason)) return { status, advice: ADVICE.quota }
  if (/api.key/i.test(reason)) return { status, advice: ADVICE.key }
  if (/domain|from|sender/i.test(reason)) return { status, advice: ADVICE.domain }
  return { status, advice: 'Look it up at resend.com/emails.' }
}

const meanings: Partial<Record<string, (why: Explanation) => Meaning>> = {
  'email.delivery_delayed': () => ({ status: 'delayed' }),
  'email.delivered': () => ({ status: 'delivered' }),
  'email.bounced': meaningOfBounce,
  'email.failed': meaningOfFailure,
  'email.suppressed': () => ({ status: 'failed' }),
  'email.complained': () => ({ status: 'complained' }),
}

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
  const meaningOf = parsed && meanings[parsed.type]
  if (!parsed || !meaningOf) return { signed: true }
  const { email_id, tags, bounce, failed, suppressed } = parsed.data
  const why = bounce ?? failed ?? suppressed
  const kind = why?.subType ? ` (${why.subType})` : ''
  const error = why && `Resend: ${why.message ?? why.reason ?? parsed.type}${kind}`
  return {
    signed: true,
    event: { providerId: email_id, messageId: tags?.[MESSAGE_TAG], ...meaningOf(why), error },
  }
}
