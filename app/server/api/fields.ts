import * as z from 'zod'

/** PostgreSQL cannot store a NUL, and half of a surrogate pair would not come back as it was sent. */
export function text(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .refine((value) => !/[\0\p{Cs}]/u.test(value), 'Has a NUL or a broken Unicode character')
}

export const language = text(100)
  .nullish()
  .describe('Of the message and of errors, such as fr. One that is not on offer is ignored.')

export const moment = z.iso.datetime()
