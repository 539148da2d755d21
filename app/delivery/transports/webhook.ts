// Posts events in the format of https://www.standardwebhooks.com.
import { Webhook } from 'standardwebhooks'
import { messageOf } from '~/base/errors'
import { SECOND } from '~/base/time'
import type { SendResult, Transport } from '../transport'

const TIMEOUT = 15 * SECOND

/** Any failure is tried again: a 404 or 401 is usually a deploy or a secret that is being fixed. */
function resultOf({ ok, status }: Response): SendResult {
  if (ok) return { kind: 'sent' }
  const redirects = status >= 300 && status < 400
  const advice = redirects
    ? 'Redirects are not followed: set WEBHOOK_URL to the final URL.'
    : undefined
  return { kind: 'retry', error: `WEBHOOK_URL answered ${status}.`, advice, maybeSent: true }
}

export function webhookTransport({ url, secret }: { url: string; secret: string }): Transport {
  const signer = new Webhook(secret)
  return {
    name: 'WEBHOOK_URL',
    batchSize: 1,
    // Keeps events in order, as long as the receiver answers quickly.
    headStartMs: SECOND / 2,
    takesAccents: true,

    async send([{ id, text }]) {
      // Each try is signed anew, since receivers refuse an old timestamp.
      const now = new Date()
      try {
        const response = await fetch(url, {
          method: 'POST',
          body: text,
          redirect: 'manual',
          signal: AbortSignal.timeout(TIMEOUT),
          headers: {
            'content-type': 'application/json',
            'user-agent': 'countersign',
            'webhook-id': id,
            'webhook-timestamp': String(Math.floor(now.getTime() / SECOND)),
            'webhook-signature': signer.sign(id, now, text),
          },
        })
        await response.body?.cancel()
        return { results: resultOf(response) }
      } catch (error) {
        const cause = messageOf((error as Error).cause ?? error)
        return {
          results: {
            kind: 'retry',
            error: `WEBHOOK_URL gave no answer: ${cause}`,
            maybeSent: true,
          },
        }
      }
    },
  }
}
