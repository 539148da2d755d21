import express, { type Express, type RequestHandler } from 'express'
import { Cookies } from './express/cookies'
import { readForm } from './express/form-body'
import type { FrontEnd } from './express/front-end'
import { checkOrigin, checkRequestLine, checkUrlParts } from './express/gatekeeping'
import { pagePolicy, securityHeaders } from './express/headers'
import { RequestLanguage } from './express/language'
import { messageScripts } from './express/messages'
import { rateLimits, type LimitOptions } from './express/rate-limits'
import { answerErrors } from './express/refusals'
import { remixHandler } from './express/remix'
import { logRequests } from './express/request-log'
import { routeHandles } from './express/route-handles'
import { sessionChecks } from './express/session-checks'
import { serveTheme } from './express/theme-files'
import { underPath } from './express/under-path'
import { visitorFinder } from './express/visitor'
import { mailProviders } from './mail-providers/all'
import { openIdEndpoints } from './openid/router'
import type { Wired } from './wire'

/** A request passes these in order. Whatever comes before the rate limits is exempt or has its own. */
export async function createExpressApp(
  wired: Wired,
  given: FrontEnd,
  limits: LimitOptions,
): Promise<Express> {
  const { settings, app } = wired
  const frontEnd = underPath(app.site.path, given)
  const cookies = new Cookies(settings)
  const language = new RequestLanguage(app, cookies)
  const findVisitor = visitorFinder(app, cookies, language)
  const look = { site: app.site, stylesheets: frontEnd.stylesheets }
  const server = express()
  server.set('trust proxy', settings.TRUST_PROXY)
  server.set('query parser', false)
  server.disable('x-powered-by')
  server.disable('etag')

  server.use(logRequests(app.log))
  server.use(sessionChecks(wired, cookies, language, look))
  server.use(securityHeaders(settings), frontEnd.files, messageScripts(app.languages))
  if (wired.themeFiles.size > 0) server.use(serveTheme(wired.themeFiles))

  // Loaded at its first call, so that it costs nothing where it is not used.
  let api: Promise<RequestHandler> | undefined
  server.use('/api/v1', async (request, response, next) => {
    api ??= import('./api/router').then(({ apiRouter }) => apiRouter(wired, limits))
    return (await api)(request, response, next)
  })

  server.use(pagePolicy(settings, frontEnd.mode))
  server.use(rateLimits(settings, limits), checkUrlParts)
  for (const { webhook } of mailProviders) {
    const secret = webhook && settings[webhook.secretIn]
    if (!webhook || !secret) continue
    const { mailWebhook } = await import('./express/webhooks/mail')
    server.use(mailWebhook(webhook.path, await webhook.loadReader(), secret, wired.parcels))
  }
  if (settings.TWILIO_AUTH_TOKEN) {
    const { twilioWebhook } = await import('./express/webhooks/twilio')
    server.use(twilioWebhook(settings.APP_URL, settings.TWILIO_AUTH_TOKEN, wired.parcels))
  }
  // These take posts from other origins, and read their own bodies.
  server.use(openIdEndpoints(app, look, findVisitor))
  const binding = settings.DEVICE_BOUND_SESSIONS
    ? (await import('./express/device-bound')).deviceBound(wired, cookies)
    : undefined
  if (binding) server.use(binding.endpoints)
  server.use(checkRequestLine, checkOrigin(settings))
  server.use(readForm(settings.APP_URL, routeHandles(frontEnd)))
  server.use(remixHandler(wired, frontEnd, cookies, findVisitor, look, binding?.offer))
  server.use(answerErrors(look, language))
  return server
}
