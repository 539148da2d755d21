import { createHmac, timingSafeEqual } from 'node:crypto'
import type { ProviderEvent } from '../statuses'
import { adviceFor, BAD_RECIPIENT, MESSAGE_PARAMETER } from './twilio'

/** Twilio signs the URL followed by each field's name and value, in the order of the names. */
export function isSignedByTwilio(
  url: URL,
  fields: URLSearchParams,
  signature: string,
  authToken: string,
): boolean {
  const sorted = new URLSearchParams(fields)
  sorted.sort()
  const given = Buffer.from(signature, 'base64')
  // It does not always write the port as it was given.
  const port = url.port || (url.protocol === 'https:' ? '443' : '80')
  return [url.hostname, `${url.hostname}:${port}`].some((host) => {
    const signed = `${url.protocol}//${host}${url.pathname}${url.search}${[...sorted].flat().join('')}`
    const expected = createHmac('sha1', authToken).update(signed).digest()
    return given.length === expected.length && timingSafeEqual(given, expected)
  })
}

/** Undefined for a status that is not final, such as `queued` or `sent`. */
export function readTwilioEvent(url: URL, fields: URLSearchParams): ProviderEvent | undefined {
  const status = fields.get('MessageStatus')
  const about = {
    providerId: fields.get('MessageSid') ?? '',
    messageId: url.searchParams.get(MESSAGE_PARAMETER) ?? undefined,
  }
  if (status === 'delivered') return { ...about, status }
  if (status !== 'failed' && status !== 'undelivered') return undefined
  const code = Number(fields.get('ErrorCode'))
  const error = `Twilio: ${status} (${code || 'no reason given'})`
  return !code || BAD_RECIPIENT.includes(code)
    ? { ...about, status: 'failed', error }
    : { ...about, status: 'rejected', error, advice: adviceFor(code) }
}
