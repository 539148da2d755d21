import type { Request } from 'express'
import readRawBody from 'raw-body'
import { isRead } from './gatekeeping'
import { handle } from './handle'
import { Refused } from './refusals'

const LIMIT = 16 * 1024
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i
const utf8 = new TextDecoder('utf-8', { fatal: true })

/** Stops reading at the limit, whether or not the length was declared. */
export async function readBody(request: Request, limit: number): Promise<Buffer | Refused> {
  try {
    return await readRawBody(request, { limit, length: request.headers['content-length'] })
  } catch (error) {
    return (error as { status?: number }).status === 413
      ? new Refused(413, 'request.tooLarge', { count: limit / 1024 })
      : new Refused(400, 'request.cutOff')
  }
}

/** URLSearchParams would repair broken input silently, and so change a password. */
function parseForm(body: Buffer): URLSearchParams | Refused {
  let text: string
  try {
    text = utf8.decode(body)
    if (decodeURIComponent(text).includes('\0')) return new Refused(400, 'request.formNul')
  } catch {
    return new Refused(400, 'request.formEncoding')
  }
  const form = new URLSearchParams(text)
  const seen = new Set<string>()
  for (const name of form.keys()) {
    if (seen.has(name)) return new Refused(400, 'request.formRepeats', { name: name.slice(0, 40) })
    seen.add(name)
  }
  return form
}

export function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(utf8.decode(body))
  } catch {
    return new Refused(400, 'request.bodyBroken', { type: 'JSON' })
  }
}

/** The value, or a `Refused`. No body at all is read as an empty object. */
export async function readJson(request: Request): Promise<unknown> {
  const body = await readBody(request, LIMIT)
  if (body instanceof Refused) return body
  if (body.length === 0) return {}
  const compressed = (request.get('content-encoding') ?? 'identity') !== 'identity'
  if (request.is('json') && !compressed) return parseJson(body)
  return new Refused(415, 'request.bodyType', { type: 'application/json' })
}

export const readForm = handle(async (request, response, next) => {
  if (isRead(request)) return next()
  const body = await readBody(request, LIMIT)
  if (body instanceof Refused) return next(body)
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers
  if (body.length > 0 && (!FORM_TYPE.test(type) || encoding !== 'identity')) {
    return next(new Refused(415, 'request.formType', { type: 'application/x-www-form-urlencoded' }))
  }
  const form = parseForm(body)
  if (form instanceof Refused) return next(form)
  response.locals.form = form
  next()
})
