import { extname } from 'node:path'
import type { RequestHandler } from 'express'
import type { ThemeFiles } from '../site/theme'
import { isRead } from './gatekeeping'

const HEADERS = {
  // An SVG that is opened by itself is a document, and could otherwise run scripts on our origin.
  'Content-Security-Policy':
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
  // Mails show these too, and so does the page that a guarded app's proxy passes on.
  'Cross-Origin-Resource-Policy': 'cross-origin',
  'Access-Control-Allow-Origin': '*',
}

export function serveTheme(files: ThemeFiles): RequestHandler {
  const byPath = new Map(
    [...files].map(([name, file]) => [`/theme/${encodeURI(name)}`.toLowerCase(), file]),
  )
  return (request, response, next) => {
    const file = byPath.get(request.path.toLowerCase())
    if (!file || !isRead(request)) return next()
    const versioned = request.url.endsWith(`?v=${file.version}`)
    response
      .type(extname(request.path))
      .set(HEADERS)
      .set('Cache-Control', `public, max-age=${versioned ? '31536000, immutable' : 3600}`)
      .send(file.bytes)
  }
}
