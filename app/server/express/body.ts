// Reads the body of a request, up to a limit. A body that is too long or broken throws a `Refused`.
import type { Request } from 'express'
import readRawBody from 'raw-body'
import { SIZES } from '~/base/limits'
import { Refused } from './refusals'

export const utf8 = new TextDecoder('utf-8', { fatal: true })

/** Stops reading at the limit, whether or not the length was declared. */
export async function readBody(request: Request, limit: number): Promise<Buffer> {
  try {
    return await readRawBody(request, { limit, length: request.headers['content-length'] })
  } catch (error) {
    throw (error as { status?: number }).status === 413
      ? new Refused(413, 'request.tooLarge', { count: limit / 1024 })
      : new Refused(400, 'request.cutOff')
  }
}

export function isCompressed(request: Request): boolean {
  return (request.get('content-encoding') ?? 'identity') !== 'identity'
}

export function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(utf8.decode(body))
  } catch {
    throw new Refused(400, 'request.bodyBroken', { type: 'JSON' })
  }
}

/** Returns the parsed body. No body at all is read as an empty object. */
export async function readJson(request: Request): Promise<unknown> {
  const body = await readBody(request, SIZES.bodyKB * 1024)
  if (body.length === 0) return {}
  if (request.is('json') && !isCompressed(request)) return parseJson(body)
  throw new Refused(415, 'request.bodyType', { type: 'application/json' })
}
