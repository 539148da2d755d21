// Hands the OpenID endpoints to oidc-provider, which is loaded only once a client exists.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Request, RequestHandler, Response } from 'express'
import { hasClients } from '~/accounts/openid/clients'
import { listSigningKeys, type SigningKey } from '~/accounts/openid/signing-keys'
import { SIZES } from '~/base/limits'
import type { Services } from '~/flows/services'
import { findSignedIn } from '~/flows/session'
import { readBody } from '../express/body'
import { handle } from '../express/handle'
import type { Look } from '../express/plain-page'
import { Refused } from '../express/refusals'
import type { VisitorFinder } from '../express/visitor'
import { BROWSER_PATHS, DIRECT_PATHS } from '../paths'
import { SESSION_COOKIE, visits } from './visit'

type Listener = (request: IncomingMessage, response: ServerResponse) => Promise<void>

/** A post from another site comes without our cookies. The GET that follows it has them. */
async function repeatAsGet(request: Request, response: Response): Promise<void> {
  const body = await readBody(request, SIZES.bodyKB * 1024)
  if (body instanceof Refused) throw body
  response.redirect(303, `${request.path}?${new URLSearchParams(body.toString())}`)
}

/** The library builds its URLs from these headers. */
function addressToAppUrl(request: Request, appUrl: string): void {
  const { host, protocol } = new URL(appUrl)
  request.url = request.originalUrl = request.path + request.url.replace(/^[^?]*/, '')
  request.headers.host = request.headers['x-forwarded-host'] = host
  request.headers['x-forwarded-proto'] = protocol.slice(0, -1)
}

/** With `response_mode=form_post`, the answer is a form that goes to the app. */
function allowFormsElsewhere(response: Response): void {
  const policy = String(response.getHeader('Content-Security-Policy'))
  response.setHeader('Content-Security-Policy', policy.replace(/form-action [^;]*; /, ''))
}

export function openIdEndpoints(
  app: Services,
  look: Look,
  findVisitor: VisitorFinder,
): RequestHandler {
  let loaded: { keyIds: string; listener: Promise<Listener> } | undefined

  /** The library takes its keys once, so a rotation makes a new instance. */
  function listenerFor(keys: SigningKey[]): Promise<Listener> {
    const keyIds = keys.map(({ id }) => id).join()
    if (loaded?.keyIds !== keyIds) {
      const provider = import('./provider').then((module) => module.createProvider(app, look, keys))
      loaded = { keyIds, listener: provider.then((made) => made.callback()) }
    }
    return loaded.listener
  }

  const serve = handle(async (request, response, next) => {
    const keys = await app.db.read(async (tx) =>
      (await hasClients(tx)) ? listSigningKeys(tx) : [],
    )
    if (keys.length === 0) return next()

    if (BROWSER_PATHS.includes(request.path)) {
      if (request.method === 'POST') return repeatAsGet(request, response)
      const visitor = await findVisitor(request, response)
      const session = await findSignedIn(app, visitor)
      if (session) app.sessions.touch(session)
      visits.set(request, { visitor, session })
      request.headers.cookie = `${SESSION_COOKIE}=ours; ${request.headers.cookie ?? ''}`
      allowFormsElsewhere(response)
    }
    addressToAppUrl(request, app.site.url)
    const listener = await listenerFor(keys)
    await listener(request, response)
  })

  const paths = new Set([...BROWSER_PATHS, ...DIRECT_PATHS])
  return (request, response, next) =>
    paths.has(request.path) ? serve(request, response, next) : next()
}
