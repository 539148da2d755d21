import { Resend, type CreateEmailOptions } from 'resend'
import { MINUTE, SECOND } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { mailHeaders, type Envelope, type Report, type Transport, type Verdict } from '../transport'

const TIMEOUT = 8 * SECOND
/** Resend's default rate, for when a failure comes without rate headers. */
const SPACING = SECOND / 2

/** Comes back in webhook events. */
export const MESSAGE_TAG = 'countersign_message'

type Headers = Record<string, string> | null

interface Problem {
  name: string
  message: string
  statusCode: number | null
}

function mendFor({ name, message, statusCode }: Problem): string | undefined {
  if (name.endsWith('quota_exceeded'))
    return 'Raise the quota of the Resend plan, or wait for it to renew.'
  if (statusCode === 401 || /api.key/i.test(`${name} ${message}`)) {
    return 'Set RESEND_API_KEY to a key that may send.'
  }
  if (statusCode === 403 || name === 'invalid_from_address' || message.includes('`from`')) {
    return 'Set MAIL_FROM to an address at a domain that is verified at resend.com/domains.'
  }
  const understood = [400, 408, 409, 422, 429].includes(statusCode ?? 0)
  if (statusCode && statusCode < 500 && !understood)
    return 'Check RESEND_BASE_URL and the Resend account.'
  return undefined
}

function judge(answer: Partial<Problem> | null, batch: boolean): Verdict {
  // A proxy in between may answer with any JSON.
  const { name = 'application_error', message = '', statusCode = null } = answer ?? {}
  const error = `Resend: ${message} (${statusCode ?? 'no answer'})`
  const mend = mendFor({ name, message, statusCode })
  if (mend) return { kind: 'retry', error, mend, maybeSent: false }
  // The key was taken by an earlier form of this request, which therefore went through.
  if (name === 'invalid_idempotent_request') return { kind: 'sent' }
  if (statusCode === 400 || statusCode === 422)
    return batch ? { kind: 'alone' } : { kind: 'refused', error }
  return { kind: 'retry', error, maybeSent: statusCode !== 429 }
}

function pauseAfter(headers: Headers, verdict?: Verdict): number {
  const seconds = (name: string) => Math.min(Number(headers?.[name]) * SECOND || 0, MINUTE)
  const spent = headers?.['ratelimit-remaining'] === '0' ? seconds('ratelimit-reset') || SECOND : 0
  if (verdict?.kind !== 'retry') return spent
  // A spent quota may name a wait of hours, but the operator can mend it sooner.
  return Math.max(spent, verdict.mend ? 0 : seconds('retry-after'), SPACING)
}

export function resendTransport(options: {
  apiKey: string
  baseUrl?: string
  from: string
}): Transport {
  const { apiKey, baseUrl, from } = options
  const resend = new Resend(apiKey, { baseUrl })
  // Resend refuses a known key with another payload, and the operator may mend MAIL_FROM.
  const sender = hashToken(from).slice(0, 8)

  const toEmail = (envelope: Envelope): CreateEmailOptions & { attachments?: never } => ({
    from,
    to: envelope.to,
    subject: envelope.subject,
    text: envelope.text,
    html: envelope.html,
    headers: mailHeaders(envelope),
    tags: [{ name: MESSAGE_TAG, value: envelope.id }],
  })

  function failure(error: Problem | null, headers: Headers, batch: boolean): Report {
    const verdict = judge(error, batch)
    return { verdicts: verdict, pauseMs: pauseAfter(headers, verdict) }
  }

  return {
    name: 'Resend',
    batchSize: 100,
    headStartMs: SPACING,
    takesAccents: false,

    async send(envelopes, key) {
      const request = { idempotencyKey: `${key}/${sender}`, signal: AbortSignal.timeout(TIMEOUT) }
      if (envelopes.length === 1) {
        const { data, error, headers } = await resend.emails.send(toEmail(envelopes[0]), request)
        if (!data) return failure(error, headers, false)
        return { verdicts: { kind: 'sent', providerId: data.id }, pauseMs: pauseAfter(headers) }
      }

      const { data, error, headers } = await resend.batch.send(envelopes.map(toEmail), {
        ...request,
        batchValidation: 'permissive',
      })
      if (!data) return failure(error, headers, true)
      // Ids are listed for the accepted mails only, in order. Alone, the others get a full answer.
      const rejected = new Set(
        (data.errors as typeof data.errors | undefined)?.map(({ index }) => index),
      )
      let accepted = 0
      const verdicts = envelopes.map((_, index): Verdict =>
        rejected.has(index)
          ? { kind: 'alone' }
          : { kind: 'sent', providerId: data.data[accepted++]?.id },
      )
      return { verdicts, pauseMs: pauseAfter(headers) }
    },

    async check() {
      const { error } = await resend.get('/domains', { signal: AbortSignal.timeout(TIMEOUT) })
      // A key that may only send is refused here by name, which shows that it exists.
      if (!error || error.name === 'restricted_api_key') return
      throw new Error(`${error.message} ${mendFor(error) ?? ''}`)
    },
  }
}
