// Checks a post to a route before Remix sees it.
import type { Request, RequestHandler } from 'express'
import { SIZES } from '~/base/limits'
import type { BodyType, RouteHandle } from '~/http/route-handle'
import { isCompressed, parseJson, readBody, utf8 } from './body'
import { isRead } from './gatekeeping'
import { Refused } from './refusals'
import type { HandleFinder } from './route-handles'

const CONTENT_TYPES: Record<BodyType, string> = {
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
  json: 'application/json',
}

type Fields = URLSearchParams | Refused

/** Refuses a broken encoding. URLSearchParams would repair it silently, and so change a password. */
function parseForm(body: Buffer): Fields {
  try {
    const text = utf8.decode(body)
    decodeURIComponent(text)
    return new URLSearchParams(text)
  } catch {
    return new Refused(400, 'request.formEncoding')
  }
}

/** Returns only the text fields. A route gets the files from `request.formData()`. */
async function parseMultipart(body: Buffer, contentType = ''): Promise<Fields> {
  const parsed = new Response(new Uint8Array(body), { headers: { 'content-type': contentType } })
  const parts = await parsed.formData().catch(() => undefined)
  if (!parts) return new Refused(400, 'request.bodyBroken', { type: CONTENT_TYPES.multipart })
  return new URLSearchParams(
    [...parts].filter((part): part is [string, string] => typeof part[1] === 'string'),
  )
}

async function parseFields(
  request: Request,
  body: Buffer,
  declared?: RouteHandle,
): Promise<Fields> {
  if (body.length === 0) return new URLSearchParams()
  const accepted = declared?.accepts ?? ['form']
  const type = !isCompressed(request) && accepted.find((one) => request.is(CONTENT_TYPES[one]))
  if (!type) {
    const types = accepted.map((one) => CONTENT_TYPES[one]).join(', ')
    return new Refused(415, declared ? 'request.bodyType' : 'request.formType', { type: types })
  }
  if (type === 'form') return parseForm(body)
  if (type === 'multipart') return parseMultipart(body, request.get('content-type'))
  const json = parseJson(body)
  return json instanceof Refused ? json : new URLSearchParams()
}

function checkFields(form: URLSearchParams, mayRepeat: boolean): Refused | undefined {
  const seen = new Set<string>()
  for (const [name, value] of form) {
    if ((name + value).includes('\0')) return new Refused(400, 'request.formNul')
    if (seen.has(name) && !mayRepeat)
      return new Refused(400, 'request.formRepeats', { name: name.slice(0, 40) })
    seen.add(name)
  }
  return undefined
}

export function readForm(appUrl: string, findHandle: HandleFinder): RequestHandler {
  return async (request, response, next) => {
    if (isRead(request)) return next()
    const declared = await findHandle(new URL(appUrl + request.url).pathname)
    const body = await readBody(request, (declared?.maxBodyKB ?? SIZES.bodyKB) * 1024)
    if (body instanceof Refused) return next(body)
    const form = await parseFields(request, body, declared)
    if (form instanceof Refused) return next(form)
    response.locals.form = form
    if (declared) response.locals.body = new Uint8Array(body)
    next(checkFields(form, declared !== undefined))
  }
}
