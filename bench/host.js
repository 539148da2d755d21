// A host app in Express. WITH is "nothing", "ours" for our library, or "both" for Better Auth too.
import { createServer } from 'node:http'
import express from 'express'

const { PORT, WITH } = process.env
const app = express()
const withoutHandler = express()

/**
 * Adds a route that asks who is signed in, `?times` times over.
 * @param {string} path
 * @param {(request: express.Request) => Promise<{ user: object } | null>} getSession
 */
function addGuardedRoute(path, getSession) {
  app.get(path, async (request, response) => {
    let session
    for (let left = Number(request.query.times); left > 0; left--)
      session = await getSession(request)
    response.json(session?.user)
  })
}

const library = WITH === 'nothing' ? undefined : await import('../build/app/library.js')
const ours = await library?.createCountersign({
  settings: { APP_URL: `http://localhost:${PORT}/auth` },
})
if (ours) app.use(ours.handler)
for (const one of [app, withoutHandler])
  one.get('/hello', (_request, response) => void response.send('Hello'))

if (WITH === 'both') {
  const { fromNodeHeaders, toNodeHandler } = await import('better-auth/node')
  const { auth: theirs } = await import('./better-auth/auth.js')
  addGuardedRoute('/ours', (request) => ours.getSession(request))
  addGuardedRoute('/theirs', ({ headers }) =>
    theirs.api.getSession({ headers: fromNodeHeaders(headers) }),
  )
  app.all('/api/auth/*rest', toNodeHandler(theirs))
}
createServer((request, response) =>
  (request.headers['x-handler'] === 'off' ? withoutHandler : app)(request, response),
).listen(Number(PORT), '127.0.0.1')
