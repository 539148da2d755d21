// Plays Resend as its API reference describes it: keys, rate headers, batches and errors.
import { createHmac, randomUUID } from 'node:crypto'
import { localServer } from './net'

const KEY = 're_test_key'
const WEBHOOK_KEY = Buffer.from('a signing key for these tests').toString('base64')

export function failure(statusCode, name, message = name, headers = {}) {
  return { status: statusCode, body: { statusCode, name, message }, headers }
}

const badRecipient = ({ to }) =>
  String(to).includes('refused') ? 'Invalid `to` field.' : undefined

/** One domain to a page. */
function listDomains(url, domains) {
  const at = Number(/after=(\d+)/.exec(url)?.[1] ?? -1) + 1
  const data = domains.slice(at, at + 1).map((domain) => ({ id: String(at), ...domain }))
  return { status: 200, body: { object: 'list', data, has_more: at + 1 < domains.length } }
}

export async function playResend({ perSecond } = {}) {
  const answered = new Map()
  let window = { start: -Infinity, used: 0 }

  function rate() {
    if (!perSecond) return { headers: {} }
    if (performance.now() - window.start >= 1000) window = { start: performance.now(), used: 0 }
    const remaining = perSecond - ++window.used
    const headers = {
      'ratelimit-limit': perSecond,
      'ratelimit-remaining': Math.max(0, remaining),
      'ratelimit-reset': 1,
    }
    return {
      headers,
      refusal:
        remaining < 0 &&
        failure(429, 'rate_limit_exceeded', 'Too many requests', { 'retry-after': 1 }),
    }
  }

  function accept({ url, headers, body }) {
    const key = headers['idempotency-key']
    const earlier = answered.get(key)
    if (earlier)
      return earlier.request === body ? earlier.answer : failure(409, 'invalid_idempotent_request')
    const emails = [JSON.parse(body)].flat()
    if (emails.length > 100) return failure(422, 'validation_error', 'At most 100 emails')
    const errors = emails.flatMap((email, index) =>
      badRecipient(email) ? { index, message: badRecipient(email) } : [],
    )
    const permissive =
      url === '/emails/batch' &&
      headers['x-batch-validation'] === 'permissive' &&
      !resend.strictOnly
    if (errors.length > 0 && !permissive) return failure(422, 'validation_error', errors[0].message)

    const data = emails
      .filter((email) => !badRecipient(email))
      .map((email) => {
        const id = randomUUID()
        resend.mails.push({ ...email, id, to: String(email.to) })
        return { id }
      })
    const answer = {
      status: 200,
      body: url === '/emails' ? data[0] : { data, ...(errors.length > 0 && { errors }) },
    }
    if (key) answered.set(key, { request: body, answer })
    return answer
  }

  const server = await localServer(async (request, response) => {
    const { headers, refusal } = rate()
    const seen = { path: request.url, key: request.headers['idempotency-key'], body: request.body }
    resend.requests.push(seen)
    let answer = refusal
    if (request.headers.authorization !== `Bearer ${KEY}`)
      answer ||= failure(401, 'validation_error', 'API key is invalid')
    if (request.method === 'GET' && resend.domains)
      answer ||= listDomains(request.url, resend.domains)
    if (request.method === 'GET')
      answer ||= failure(
        401,
        'restricted_api_key',
        'This API key is restricted to only send emails.',
      )
    answer ||= (await resend.before?.(seen)) ?? accept(request)
    answer = (await resend.after?.(seen)) ?? answer
    seen.status = answer.status
    response.writeHead(answer.status, {
      'content-type': 'application/json',
      ...headers,
      ...answer.headers,
    })
    response.end(JSON.stringify(answer.body))
  })

  const resend = {
    mails: [],
    requests: [],
    /** Without these, the key may only send. */
    domains: undefined,
    /** Tests set these to answer, or to hang, before a request is accepted or after. */
    before: undefined,
    after: undefined,
    close: server.close,
    settings: {
      RESEND_API_KEY: KEY,
      RESEND_BASE_URL: server.url,
      RESEND_WEBHOOK_SECRET: `whsec_${WEBHOOK_KEY}`,
      MAIL_FROM: 'Countersign <login@example.org>',
    },

    /** Posts a webhook event, signed as Svix documents it. */
    tell(appUrl, type, data, { at = Date.now(), key = WEBHOOK_KEY } = {}) {
      const body = JSON.stringify({ type, created_at: new Date(at).toISOString(), data })
      const [id, timestamp] = [`msg_${randomUUID()}`, String(Math.floor(at / 1000))]
      const signature = createHmac('sha256', Buffer.from(key, 'base64'))
        .update(`${id}.${timestamp}.${body}`)
        .digest('base64')
      const headers = {
        'content-type': 'application/json',
        'svix-id': id,
        'svix-timestamp': timestamp,
        'svix-signature': `v1,${signature}`,
      }
      return fetch(`${appUrl}/webhooks/resend`, { method: 'POST', headers, body })
    },
  }
  return resend
}

export const never = () => new Promise(() => {})
