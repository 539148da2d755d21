// The fields of every form. Each takes what people type and yields the one clean value.
import * as z from 'zod'
import { isRefusal, type Outcome } from '~/base/outcome'
import type { Translator } from '~/i18n/translator'
import { parseAddress } from '~/input/address'
import { tidyCode } from '~/input/code'
import { parseName } from '~/input/name'
import { parsePassword } from '~/input/password'
import { describe } from './words'

function parsedBy<T>(
  parse: (typed: string) => Outcome<{ value: T }>,
): z.ZodType<T, string | undefined> {
  return z
    .string()
    .default('')
    .transform((typed, context) => {
      const result = parse(typed)
      if (result.ok) return result.value
      context.addIssue({ code: 'custom', message: describe(result).text, params: result })
      return z.NEVER
    })
}

/** For a field that may be left empty. The flow then decides whether it was needed. */
function orNothing<T>(
  parse: (typed: string) => Outcome<{ value: T }>,
): z.ZodType<T | undefined, string | undefined> {
  return parsedBy<T | undefined>((typed) => (typed ? parse(typed) : { ok: true, value: undefined }))
}

/** What is wrong with a field. That of one of the fields below is said in the visitor's language. */
export function describeIssue(issue: z.core.$ZodIssue, t: Translator): string {
  return issue.code === 'custom' && isRefusal(issue.params)
    ? describe(issue.params, t).text
    : issue.message
}

const credentialSchema = z.looseObject({ id: z.string().regex(/^[\w-]{1,1400}$/) })

export const fields = {
  email: parsedBy(parseAddress),
  password: parsedBy(parsePassword),
  optionalEmail: orNothing(parseAddress),
  optionalPassword: orNothing(parsePassword),
  name: parsedBy(parseName),
  code: z.string().default('').transform(tidyCode),
  text: z.string().default(''),
  /** A browser's answer to a passkey prompt. One that cannot be read matches no passkey. */
  credential: z
    .string()
    .default('')
    .transform((text) => {
      try {
        return credentialSchema.parse(JSON.parse(text))
      } catch {
        return { id: '' }
      }
    }),
}
