// Serves the session checks and the health checks. They are asked for all the time, so they skip
// Remix and the rate limits.
import { Router, type Response } from 'express'
import type { Reason } from '~/base/outcome'
import { checkSession, findBearer, type Session } from '~/flows/session'
import { asProperty } from '~/input/fields/values'
import type { Wired } from '../wire'
import type { Cookies } from './cookies'
import { forwardAuth } from './forward-auth'
import type { RequestLanguage } from './language'
import type { Look } from './plain-page'

const JSON_HEADERS = Object.entries({
  'Content-Type': 'application/json; charset=utf-8',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
})

const ERRORS: Partial<Record<Reason, string>> = {
  'second-factor-required': 'A second factor is required',
  'passkey-required': 'A passkey is required',
  'fields-required': 'A required field is missing',
}

function describeSession({ user: { id, email, name, fields }, groups }: Session): object {
  return { user: { id, email, name, ...asProperty(fields) }, groups }
}

function sendOk(response: Response): void {
  response.set('Cache-Control', 'no-store').type('text').send('ok\n')
}

export function sessionChecks(
  wired: Wired,
  cookies: Cookies,
  language: RequestLanguage,
  look: Look,
): Router {
  const { app } = wired
  const router = Router()

  router.get('/api/session', async (request, response) => {
    const outcome = await checkSession(app, await findBearer(app, cookies.read(request)))
    const body = outcome.ok
      ? describeSession(outcome.session)
      : { error: ERRORS[outcome.reason] ?? 'Not signed in' }
    for (const [name, value] of JSON_HEADERS) response.setHeader(name, value)
    response.status(outcome.ok ? 200 : 401).end(JSON.stringify(body))
  })

  router.all('/auth/forward', forwardAuth(wired, cookies, language, look))

  router.get('/livez', (_request, response) => sendOk(response))
  router.get('/healthz', async (_request, response) => {
    await app.db.ping()
    sendOk(response)
  })
  return router
}
