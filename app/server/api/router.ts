// /api/v1. It reads no cookie, so it needs no check of the origin.
import {
  Router,
  type ErrorRequestHandler,
  type Request,
  type RequestHandler,
  type Response,
} from 'express'
import * as z from 'zod'
import {
  authenticateKey,
  isUseRecorded,
  recordUse,
  scopesOf,
  type ApiKey,
} from '~/accounts/api-keys'
import { ignoreOutage } from '~/base/errors'
import { refuse, type Refusal } from '~/base/outcome'
import type { Translator } from '~/i18n/translator'
import { parseBearer } from '~/input/bearer'
import { readJson } from '../express/body'
import { localsOf } from '../express/locals'
import { queryOf } from '../express/query'
import { ipKey, limiter, type LimitOptions } from '../express/rate-limits'
import { Refused, toRefused } from '../express/refusals'
import type { Wired } from '../wire'
import type { Endpoint } from './endpoint'
import { idempotencyKeySchema, openApiDocument } from './openapi'
import { fromIssues, fromRefusal, fromRefused, sendProblem } from './problems'
import { userEndpoints } from './users'
import { verificationEndpoints } from './verifications'

const endpoints: Endpoint[] = [...verificationEndpoints, ...userEndpoints]
const headers = z.object({ 'idempotency-key': idempotencyKeySchema.optional() })

/** What the steps of one call leave for the next. */
interface Progress {
  key: ApiKey
  /** As it was sent, and then as the endpoint's schema has parsed it. */
  input?: { language?: unknown; clientIp?: string | null } | null
}

const progressOf = (response: Response) => localsOf(response) as unknown as Progress
const idOf = (request: Request) => String(request.params.id ?? '')

export function apiRouter({ app, settings }: Wired, limits: LimitOptions): Router {
  const limitKeyless = limiter(settings, limits, 'api-keyless')
  const limitKey = limiter(settings, limits, 'api', (_, response) => progressOf(response).key.id)
  const limitClient = limiter(settings, limits, 'api-client', (_, response) => {
    const { key, input } = progressOf(response)
    return `${key.id} ${ipKey(input?.clientIp ?? '')}`
  })

  /** The body's language comes first, then that of what the call is about, then the header's. */
  function languageOf(
    request: Request,
    response: Response,
    own?: string | null,
  ): string | undefined {
    const asked = progressOf(response).input?.language
    const accepted = request.acceptsLanguages().slice(0, 20)
    return app.languages.match(typeof asked === 'string' ? asked : null, own, ...accepted)
  }

  function translator(request: Request, response: Response, own?: string | null): Translator {
    return app.languages.translator(languageOf(request, response, own))
  }

  function deny(request: Request, response: Response, refusal: Refusal, own?: string | null): void {
    const t = translator(request, response, own)
    sendProblem(response, fromRefusal(refusal, t), t)
  }

  const authenticate: RequestHandler = async (request, response, next) => {
    const sent = parseBearer(request.get('authorization'))
    const key = sent && (await app.db.read((tx) => authenticateKey(tx, sent)))
    if (!key)
      return limitKeyless(request, response, (limited?: unknown) =>
        limited ? next(limited) : deny(request, response, refuse('key-invalid')),
      )
    progressOf(response).key = key
    if (!isUseRecorded(key))
      await app.db.write((tx) => recordUse(tx, key), { lock: `key ${key.id}` }).catch(ignoreOutage)
    return limitKey(request, response, next)
  }

  function admit({ scope, method, input: schema }: Endpoint): RequestHandler {
    return async (request, response, next) => {
      const progress = progressOf(response)
      if (!scopesOf(progress.key).includes(scope))
        return deny(request, response, refuse('key-scope', { detail: scope }))
      if (idOf(request).includes('\0')) return deny(request, response, refuse('not-found'))
      const sent = method === 'get' ? Object.fromEntries(queryOf(request)) : await readJson(request)
      progress.input = sent as Progress['input']

      const parsed = (schema ?? z.object({})).safeParse(sent)
      const error = parsed.error ?? headers.safeParse(request.headers).error
      if (error) {
        const t = translator(request, response)
        return sendProblem(response, fromIssues(error.issues, t), t)
      }
      progress.input = parsed.data as Progress['input']
      return progress.input?.clientIp ? limitClient(request, response, next) : next()
    }
  }

  function run(endpoint: Endpoint): RequestHandler {
    return async (request, response) => {
      const { key, input } = progressOf(response)
      const language = languageOf(request, response)
      const idempotencyKey = request.get('idempotency-key')
      const actor = { kind: 'key', id: key.id, name: key.name } as const
      const call = {
        app,
        keyId: key.id,
        actor,
        id: idOf(request),
        input: input ?? {},
        language,
        idempotencyKey,
      }
      const outcome = await endpoint.run(call)
      if (outcome.ok) return response.status(endpoint.status ?? 200).json(outcome.view)
      deny(request, response, outcome, await endpoint.languageOf?.(call))
    }
  }

  const answerError: ErrorRequestHandler = (error: unknown, request, response, next) => {
    if (response.headersSent) return next(error)
    request.resume()
    const t = translator(request, response)
    sendProblem(response, fromRefused(toRefused(error, response), t), t)
  }

  const router = Router()
  const document = JSON.stringify(openApiDocument(endpoints, app.site.url))
  router.use((_request, response, next) => {
    response.setHeader('Cache-Control', 'no-store')
    next()
  })
  router.get(
    '/openapi.json',
    limitKeyless,
    (_request, response) => void response.type('json').send(document),
  )
  router.use(authenticate)
  for (const path of new Set(endpoints.map((endpoint) => endpoint.path))) {
    const route = router.route(path.replace('{id}', ':id'))
    const here = endpoints.filter((endpoint) => endpoint.path === path)
    for (const endpoint of here) route[endpoint.method](admit(endpoint), run(endpoint))
    route.all(({ method }, response, next) => {
      response.set('Allow', here.map((endpoint) => endpoint.method.toUpperCase()).join(', '))
      next(new Refused(405, 'request.method', { method }))
    })
  }
  router.use((request, response) => deny(request, response, refuse('not-found')))
  return router.use(answerError)
}
