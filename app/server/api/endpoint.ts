// An endpoint is declared once. The router and the library validate by its schemas, and the OpenAPI
// document lists them.
import type { z } from 'zod'
import type { Actor } from '~/accounts/admin/audit-log'
import type { Scope } from '~/accounts/api-keys'
import type { Outcome } from '~/base/outcome'
import type { Services } from '~/flows/services'

export interface Call<Input> {
  app: Services
  /** The key that owns the call's verifications, and whose limits apply. */
  keyId: string
  actor: Actor
  /** The `{id}` in the path. */
  id: string
  /** The body, or for a GET the query. */
  input: Input
  /** The offered language that the body or Accept-Language asks for. */
  language?: string
  idempotencyKey?: string
}

/** Its type parameters let the compiler compare it with the library's public types. */
export interface Endpoint<
  Name extends string = string,
  Path extends string = string,
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodObject = z.ZodObject,
> {
  /** The name of its method in a generated client, and in the library. */
  name: Name
  summary: string
  method: 'get' | 'post' | 'put' | 'patch' | 'delete'
  path: Path
  scope: Scope
  input?: Input
  output: Output
  /** Of a success. 200 unless it is given. */
  status?: number
  takesIdempotencyKey?: boolean
  run(call: Call<z.output<Input>>): Promise<Outcome<{ view: object }>>
  /** The language for an error, if what the call is about has one of its own. */
  languageOf?(call: Call<unknown>): Promise<string | null | undefined>
}

/** Checks that `run` takes what `input` yields. */
export function endpoint<
  Name extends string,
  Path extends string,
  Output extends z.ZodObject,
  Input extends z.ZodObject = never,
>(declared: Endpoint<Name, Path, Input, Output>): NoInfer<Endpoint<Name, Path, Input, Output>> {
  return declared
}
