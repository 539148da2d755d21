import * as z from 'zod'
import type { Endpoint } from './endpoint'
import { problemSchema } from './problems'

export const idempotencyKeySchema = z.string().min(1).max(255)

function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  // As input, so that an answer may gain fields without breaking a generated client.
  return { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined }
}

function parametersOf({ path, method, input, takesIdempotencyKey }: Endpoint): object[] {
  const query = method === 'get' && input ? Object.entries(jsonSchema(input).properties ?? {}) : []
  return [
    path.includes('{id}') && { name: 'id', in: 'path', required: true, schema: { type: 'string' } },
    takesIdempotencyKey && {
      name: 'Idempotency-Key',
      in: 'header',
      schema: jsonSchema(idempotencyKeySchema),
    },
    ...query.map(([name, schema]) => ({ name, in: 'query', schema })),
  ].filter((parameter) => !!parameter)
}

export function openApiDocument(endpoints: Endpoint[], appUrl: string): object {
  const schemas: Record<string, object> = {}
  /** A schema with a title is listed once, and becomes a named type in a generated client. */
  function content(type: string, schema: z.ZodType): object {
    const json = jsonSchema(schema)
    if (json.title) schemas[json.title] = json
    return {
      [type]: { schema: json.title ? { $ref: `#/components/schemas/${json.title}` } : json },
    }
  }

  const paths: Record<string, Record<string, object>> = {}
  for (const endpoint of endpoints) {
    const { name, summary, method, path, scope, input, output, status = 200 } = endpoint
    const requestBody = method !== 'get' &&
      input && {
        required: !input.safeParse({}).success,
        content: content('application/json', input),
      }
    ;(paths[path] ??= {})[method] = {
      operationId: name,
      summary,
      security: [{ key: [scope] }],
      parameters: parametersOf(endpoint),
      requestBody: requestBody || undefined,
      responses: {
        [status]: { description: 'Success', content: content('application/json', output) },
        default: {
          description: 'A problem',
          content: content('application/problem+json', problemSchema),
        },
      },
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Countersign', version: '1' },
    servers: [{ url: `${appUrl}/api/v1` }],
    paths,
    components: { schemas, securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
  }
}
