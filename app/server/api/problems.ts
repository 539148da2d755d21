// Errors as RFC 9457 problems. A `code` never changes once it is released.
import { STATUS_CODES } from 'node:http'
import type { Response } from 'express'
import * as z from 'zod'
import { refuse, type Reason, type Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'
import { describe } from '~/http/words'
import type { MessageKey, Translator } from '~/i18n/translator'
import type { Refused } from '../express/refusals'

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe('Stable, for your code to test.'),
    detail: z.string().describe('A sentence for the person, in the requested language.'),
    triesLeft: z.int().optional(),
    errors: z
      .array(z.object({ field: z.string(), message: z.string() }))
      .optional()
      .describe('What is wrong with the request, in English, for the developer.'),
  })
  .meta({ title: 'Problem' })

export interface Problem extends Omit<z.output<typeof problemSchema>, 'type' | 'title'> {
  waitMs?: number
}

/** Where the API's name or status differs from that of the pages. */
const renamed: Partial<Record<Reason, [code: string, status: number]>> = {
  used: ['already-approved', 409],
  'code-locked': ['code-locked', 410],
  'code-too-short': ['code-locked', 410],
  'codes-paused': ['codes-paused', 429],
  'inbox-full': ['too-many-pending', 429],
}

const requestCodes: Partial<Record<MessageKey, string>> = {
  'request.tooLarge': 'too-large',
  'request.bodyType': 'unsupported-type',
  'request.method': 'method-not-allowed',
  'request.unavailable': 'unavailable',
  'request.ourFault': 'server-error',
}

export function fromRefusal(refusal: Refusal, t: Translator): Problem {
  const { reason, count, waitMs, errors } = refusal
  if (errors) {
    const issues = errors.map((one) => ({
      path: ['fields', one.field ?? ''],
      message: describe(one).text,
    }))
    return fromIssues(issues, t)
  }
  const { text, status: usual } = describe(refusal, t)
  const [code, status] = renamed[reason] ?? [reason, usual]
  const triesLeft = code === 'code-wrong' ? count : code === 'code-locked' ? 0 : undefined
  return { status, code, detail: text, triesLeft, waitMs }
}

export function fromRefused({ status, key, values }: Refused, t: Translator): Problem {
  if (status === 429) return fromRefusal(refuse('rate-limited', { waitMs: values.waitMs }), t)
  const waitMs = status === 503 ? 5 * SECOND : undefined
  return { status, code: requestCodes[key] ?? 'invalid-request', detail: t(key, values), waitMs }
}

export function fromIssues(
  issues: Pick<z.core.$ZodIssue, 'path' | 'message'>[],
  t: Translator,
): Problem {
  const errors = issues.map(({ path, message }) => ({ field: path.join('.'), message }))
  return { status: 400, code: 'invalid-request', detail: t('request.invalid'), errors }
}

export function sendProblem(
  response: Response,
  { waitMs, ...problem }: Problem,
  t: Translator,
): void {
  const { status } = problem
  if (waitMs) response.set('Retry-After', String(Math.ceil(waitMs / SECOND)))
  if (status === 401) response.set('WWW-Authenticate', 'Bearer')
  response
    .status(status)
    .type('application/problem+json')
    .set('Content-Language', t.language)
    .send(JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], ...problem }))
}
