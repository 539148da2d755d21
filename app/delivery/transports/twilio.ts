import { SECOND } from '~/base/time'
import type { Transport, SendResult } from '../transport'

const TIMEOUT = 8 * SECOND
/** Twilio's codes for a number that is invalid, has opted out, cannot be reached or is no mobile. */
const BAD_RECIPIENT = [21211, 21610, 21612, 21614]

export interface TwilioOptions {
  accountSid: string
  authToken: string
  /** A number, or the SID of a Messaging Service. */
  from: string
  baseUrl: string
}

interface Answer {
  sid?: string
  code?: number
  message?: string
}

function classify(
  status: number,
  { sid, code = 0, message = 'no reason given' }: Answer,
): SendResult {
  if (status < 300) return { kind: 'sent', providerId: sid }
  const error = `Twilio: ${message} (${code || status})`
  if (BAD_RECIPIENT.includes(code)) return { kind: 'refused', error }
  if (status === 429 || status >= 500) return { kind: 'retry', error, maybeSent: status !== 429 }
  const advice = 'Check the TWILIO_ settings, and that the Twilio account may send to this country.'
  return { kind: 'retry', error, advice, maybeSent: false }
}

export function twilioTransport({
  accountSid,
  authToken,
  from,
  baseUrl,
}: TwilioOptions): Transport {
  const sender = from.startsWith('MG') ? 'MessagingServiceSid' : 'From'
  const credentials = Buffer.from(`${accountSid}:${authToken}`).toString('base64')

  return {
    name: 'Twilio',
    batchSize: 1,
    headStartMs: SECOND / 2,
    takesAccents: false,

    async send([{ to, text }]) {
      const response = await fetch(`${baseUrl}/2010-04-01/Accounts/${accountSid}/Messages.json`, {
        method: 'POST',
        headers: { Authorization: `Basic ${credentials}` },
        body: new URLSearchParams({ To: to, [sender]: from, Body: text }),
        signal: AbortSignal.timeout(TIMEOUT),
      })
      const answer = (await response.json().catch(() => ({}))) as Answer
      return {
        results: classify(response.status, answer),
        pauseMs: response.status === 429 ? SECOND : 0,
      }
    },
  }
}
