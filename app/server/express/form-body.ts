// Checks a post to a route before Remix sees it.
import type { Request, RequestHandler } from 'express'
import { SIZES } from '~/base/limits'
import type { BodyType, RouteHandle } from '~/http/route-handle'
import { isCompressed, parseJson, readBody, utf8 } from './body'
import { isRead } from './gatekeeping'
import { localsOf } from './locals'
import { Refused } from './refusals'
import type { HandleFinder } from './route-handles'

const CONTENT_TYPES: Record<BodyType, string> = {
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
  json: 'application/json',
}

/** Refuses a broken encoding. URLSearchParams would repair it silently, and so change a password. */
function parseForm(body: Buffer): URLSearchParams {
  try {
    const text = utf8.decode(body)
    decodeURIComponent(text)
    return new URLSearchParams(text)
  } catch {
    throw new Refused(400, 'request.formEncoding')
  }
}

/** Returns only the text fields. A route gets the files from `request.formData()`. */
async function parseMultipart(body: Buffer, contentType = ''): Promise<URLSearchParams> {
  const parsed = new Response(new Uint8Array(body), { headers: { 'content-type': contentType } })
  const parts = await parsed.formData().catch(() => undefined)
  if (!parts) throw new Refused(400, 'request.bodyBroken', { type: CONTENT_TYPES.multipart })
  return new URLSearchParams(
    [...parts].filter((part): part is [string, string] => typeof part[1] === 'string'),
  )
}

async function parseFields(
  request: Request,
  body: Buffer,
  declared?: RouteHandle,
): Promise<URLSearchParams> {
  if (body.length === 0) return new URLSearchParams()
  const accepted = declared?.accepts ?? ['form']
  const type = !isCompressed(request) && accepted.find((one) => request.is(CONTENT_TYPES[one]))
  if (!type) {
    const types = accepted.map((one) => CONTENT_TYPES[one]).join(', ')
    throw new Refused(415, declared ? 'request.bodyType' : 'request.formType', { type: types })
  }
  if (type === 'form') return parseForm(body)
  if (type === 'multipart') return parseMultipart(body, request.get('content-type'))
  // A route reads the JSON itself, so it is only checked here.
  parseJson(body)
  return new URLSearchParams()
}

function checkFields(form: URLSearchParams, mayRepeat: boolean): void {
  const seen = new Set<string>()
  for (const [name, value] of form) {
    if ((name + value).includes('\0')) throw new Refused(400, 'request.formNul')
    if (seen.has(name) && !mayRepeat)
      throw new Refused(400, 'request.formRepeats', { name: name.slice(0, 40) })
    seen.add(name)
  }
}

export function readForm(appUrl: string, findHandle: HandleFinder): RequestHandler {
  return async (request, response, next) => {
    if (isRead(request)) return next()
    const declared = await findHandle(new URL(appUrl + request.url).pathname)
    const body = await readBody(request, (declared?.maxBodyKB ?? SIZES.bodyKB) * 1024)
    const form = await parseFields(request, body, declared)
    checkFields(form, declared !== undefined)
    localsOf(response).form = form
    if (declared) localsOf(response).body = new Uint8Array(body)
    next()
  }
}
