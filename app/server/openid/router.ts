// Hands the OpenID endpoints to oidc-provider, which is loaded only once a client exists.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { parse, unescape } from 'node:querystring'
import type { Request, RequestHandler, Response } from 'express'
import { surveyClients } from '~/accounts/openid/clients'
import { listSigningKeys } from '~/accounts/openid/signing-keys'
import { SIZES } from '~/base/limits'
import type { Services } from '~/flows/services'
import { findSignedIn } from '~/flows/session'
import { readBody } from '../express/body'
import type { Look } from '../express/plain-page'
import type { VisitorFinder } from '../express/visitor'
import { BROWSER_PATHS, DIRECT_PATHS } from '../paths'
import { undoWhatIsInDoubt } from './in-doubt'
import type { Setup } from './provider'
import { SESSION_COOKIE, visits } from './visit'

type Listener = (request: IncomingMessage, response: ServerResponse) => Promise<void>

/** A post from another site comes without our cookies. The GET that follows it has them. */
async function repeatAsGet(request: Request, response: Response): Promise<void> {
  const body = await readBody(request, SIZES.bodyKB * 1024)
  response.redirect(
    303,
    `${request.baseUrl}${request.path}?${new URLSearchParams(body.toString())}`,
  )
}

/** Some public clients send their id as `Authorization: Basic`, with no secret. The library wants it in the body. */
async function acceptEmptySecret(request: Request): Promise<void> {
  const [, encoded = ''] = /^Basic +(\S+)$/i.exec(request.get('authorization') ?? '') ?? []
  const id = /^([^:]+):$/.exec(Buffer.from(encoded, 'base64').toString())?.[1]
  if (!id || request.method !== 'POST') return
  const body = await readBody(request, SIZES.bodyKB * 1024)
  request.body = { client_id: unescape(id), ...parse(body.toString()) }
  delete request.headers.authorization
}

/** The library builds its URLs from these headers, and from `baseUrl`. */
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
  let loaded: { version: string; listener: Promise<Listener> } | undefined

  /** The library is set up once, so a new key or the first service makes a new instance. */
  function listenerFor(setup: Setup): Promise<Listener> {
    const version = [setup.hasService, ...setup.keys.map(({ id }) => id)].join()
    if (loaded?.version !== version) {
      const provider = import('./provider').then((module) =>
        module.createProvider(app, look, setup),
      )
      loaded = { version, listener: provider.then((made) => made.callback()) }
    }
    return loaded.listener
  }

  const serve: RequestHandler = async (request, response, next) => {
    const setup = await app.db.read(async (tx) => {
      const clients = await surveyClients(tx)
      return clients && { ...clients, keys: await listSigningKeys(tx) }
    })
    if (!setup?.keys.length) return next()

    if (BROWSER_PATHS.includes(request.path)) {
      if (request.method === 'POST') return repeatAsGet(request, response)
      const visitor = await findVisitor(request, response)
      const session = await findSignedIn(app, visitor)
      if (session) app.sessions.touch(session)
      visits.set(request, { visitor, session })
      request.headers.cookie = `${SESSION_COOKIE}=ours; ${request.headers.cookie ?? ''}`
      allowFormsElsewhere(response)
    } else {
      await acceptEmptySecret(request)
      await undoWhatIsInDoubt(app)
    }
    addressToAppUrl(request, app.site.url)
    const listener = await listenerFor(setup)
    await listener(request, response)
  }

  const paths = new Set([...BROWSER_PATHS, ...DIRECT_PATHS])
  return (request, response, next) =>
    paths.has(request.path) ? serve(request, response, next) : next()
}
