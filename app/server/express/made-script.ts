import { gzipSync } from 'node:zlib'
import type { Request, Response } from 'express'

export type ScriptSender = (request: Request, response: Response) => void

/**
 * Sends a script that is made at run time, and compresses it once. `path` changes with the source,
 * so only a request for that path may be cached.
 */
export function scriptSender({ path, source }: { path: string; source: string }): ScriptSender {
  let gzipped: Buffer | undefined
  return (request, response) => {
    const caching = path === request.path ? 'public, max-age=31536000, immutable' : 'no-store'
    response.type('js').set({ 'Cache-Control': caching, Vary: 'Accept-Encoding' })
    if (!request.acceptsEncodings('gzip')) return void response.end(source)
    gzipped ??= gzipSync(source, { level: 9 })
    response.set('Content-Encoding', 'gzip').end(gzipped)
  }
}
