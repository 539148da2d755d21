// An endpoint is declared once. The router validates by its schemas, and the OpenAPI document lists them.
import type { z } from 'zod'
import type { ApiKey, Scope } from '~/accounts/api-keys'
import type { Outcome } from '~/base/outcome'
import type { Services } from '~/flows/services'

export interface Call<Input> {
  app: Services
  key: ApiKey
  /** The `{id}` in the path. */
  id: string
  /** The body, or for a GET the query. */
  input: Input
  /** The offered language that the body or Accept-Language asks for. */
  language?: string
  idempotencyKey?: string
}

export interface Endpoint<Input = never> {
  /** The name of its method in a generated client. */
  name: string
  summary: string
  method: 'get' | 'post' | 'put' | 'patch' | 'delete'
  path: string
  scope: Scope
  input?: z.ZodType<Input> & z.ZodObject
  output: z.ZodObject
  /** Of a success. 200 unless it is given. */
  status?: number
  takesIdempotencyKey?: boolean
  run(call: Call<Input>): Promise<Outcome<{ view: object }>>
  /** The language for an error, if what the call is about has one of its own. */
  languageOf?(call: Call<unknown>): Promise<string | null | undefined>
}

export type AnyEndpoint = Endpoint<unknown>

/** Checks that `run` takes what `input` yields. */
export function endpoint<Input = undefined>(declared: Endpoint<Input>): AnyEndpoint {
  return declared
}
