import { gzipSync } from 'node:zlib'
import type { RequestHandler } from 'express'
import type { Languages } from '~/i18n/languages'

/** Serves each language's messages. A URL from before they changed gets today's, uncached. */
export function messageScripts(languages: Languages): RequestHandler {
  const gzipped = new Map<string, Buffer>()
  return (request, response, next) => {
    const language = /^\/messages\/([\w-]+)\.[\w-]+\.js$/.exec(request.path)?.[1]
    if (!language || request.method !== 'GET') return next()
    const { path, source } = languages.script(language)
    const caching = path === request.path ? 'public, max-age=31536000, immutable' : 'no-store'
    response.type('js').set({ 'Cache-Control': caching, Vary: 'Accept-Encoding' })
    if (!request.acceptsEncodings('gzip')) return void response.end(source)
    if (!gzipped.has(path)) gzipped.set(path, gzipSync(source, { level: 9 }))
    response.set('Content-Encoding', 'gzip').end(gzipped.get(path))
  }
}
