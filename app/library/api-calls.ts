// Runs an endpoint of /api/v1 for the host, as the router does for a key.
import * as z from 'zod'
import { HOST_KEY_ID } from '~/accounts/api-keys'
import { isUnavailable } from '~/base/errors'
import { isObject } from '~/base/objects'
import { refuse } from '~/base/outcome'
import { SECOND } from '~/base/time'
import type { Services } from '~/flows/services'
import type { Endpoint } from '~/server/api/endpoint'
import { text } from '~/server/api/fields'
import { idempotencyKeySchema } from '~/server/api/openapi'
import { fromIssues, fromRefusal, fromRefused, type Problem } from '~/server/api/problems'
import { userEndpoints } from '~/server/api/users'
import { verificationEndpoints } from '~/server/api/verifications'
import { ipKey, type Counter } from '~/server/express/rate-limits'
import { Refused } from '~/server/express/refusals'
import { ApiError } from './api-error'
import type { Api } from './api-types'

const declared = [...verificationEndpoints, ...userEndpoints]

/** The arguments and the result that an endpoint's path and schemas call for. */
type Signature<One> =
  One extends Endpoint<string, infer Path, infer Input, infer Output>
    ? [
        ...(Path extends `${string}{id}${string}` ? [string] : []),
        ...([Input] extends [never] ? [] : [z.input<Input>]),
        z.output<Output>,
      ]
    : never

type PublicSignature<Method extends (...args: never[]) => unknown> = [
  ...Required<Parameters<Method>>,
  Awaited<ReturnType<Method>>,
]

/** Makes a missing optional property count as a difference. The idempotency key is in no schema. */
type Spelled<Parts> = {
  [At in keyof Parts]: [Parts[At], Exclude<keyof Parts[At], 'idempotencyKey'>]
}

type IsSame<A, B> = [A, B] extends [B, A] ? true : false

/** Keeps the endpoints that `Api` has a matching method for. */
type Matching<One> = One extends { name: infer Name extends keyof Api }
  ? IsSame<Spelled<Signature<One>>, Spelled<PublicSignature<Api[Name]>>> extends true
    ? One
    : never
  : never

// If this does not compile, change `api-types.ts` to match the endpoint that the error names.
const endpoints: Endpoint[] = declared satisfies Matching<(typeof declared)[number]>[]

/** It has no id, so its invitations have no sender whose end would end them. */
const HOST = { keyId: HOST_KEY_ID, actor: { kind: 'app', name: 'auth.api' } } as const

const idSchema = z.object({ id: text(1000) })

/** What the library itself reads of an input. */
type Input = { clientIp?: string | null; idempotencyKey?: string }

function schemaOf({ input = z.object({}), takesIdempotencyKey }: Endpoint): z.ZodObject {
  return takesIdempotencyKey
    ? input.extend({ idempotencyKey: idempotencyKeySchema.optional() })
    : input
}

const byName = new Map(endpoints.map((one) => [one.name, { ...one, schema: schemaOf(one) }]))

function toError({ waitMs, ...problem }: Problem, options?: { cause: unknown }): ApiError {
  return new ApiError({ ...problem, retryAfter: waitMs && Math.ceil(waitMs / SECOND) }, options)
}

/** Returns what the HTTP API's JSON would have, or throws an `ApiError` for its problem. */
export async function call(
  app: Services,
  countClient: Counter,
  name: keyof Api,
  args: unknown[],
): Promise<unknown> {
  const endpoint = byName.get(name satisfies (typeof declared)[number]['name'])!
  const [id, given = {}] = endpoint.path.includes('{id}') ? args : ['', ...args]
  const asked = isObject(given) && typeof given.language === 'string' ? given.language : null
  const translator = (own?: string | null) =>
    app.languages.translator(app.languages.match(asked, own))

  const parsed = endpoint.schema.safeParse(endpoint.input ? given : {})
  const error = idSchema.safeParse({ id }).error ?? parsed.error
  if (error) throw toError(fromIssues(error.issues, translator()))
  const input = parsed.data as Input

  const waitMs = input.clientIp && (await countClient(`${HOST_KEY_ID} ${ipKey(input.clientIp)}`))
  if (waitMs) throw toError(fromRefusal(refuse('rate-limited', { waitMs }), translator()))

  const language = app.languages.match(asked)
  const { idempotencyKey } = input
  const details = { ...HOST, app, id: id as string, input, language, idempotencyKey }
  try {
    const outcome = await endpoint.run(details)
    if (outcome.ok) return JSON.parse(JSON.stringify(outcome.view))
    throw toError(fromRefusal(outcome, translator(await endpoint.languageOf?.(details))))
  } catch (cause) {
    if (!isUnavailable(cause)) throw cause
    throw toError(fromRefused(new Refused(503, 'request.unavailable'), translator()), { cause })
  }
}
