// What a configuration module may hold. `base/config.ts` has the same as types.
import * as z from 'zod'
import { ACCOUNT, SIZES } from '~/base/limits'
import { isObject } from '~/base/objects'
import { countTypos } from '~/base/typos'
import { HONEYPOT, ONCE } from '~/http/form-reply'
import { parseTag } from '~/i18n/tags'
import { STANDARD_CLAIMS } from '~/input/fields/claims'
import { tidyLine } from '~/input/name'

/** The other inputs of the forms that show fields. */
const TAKEN_NAMES = [
  ...['id', 'intent', 'email', 'name', 'password', 'username', 'group', 'redirectTo'],
  ...[HONEYPOT, ONCE],
]

const WEB_URL = /^(https?:\/\/|\/(?![/\\]))\S*$/

/** An object with these keys and no others. */
function only<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  const known = Object.keys(shape)
  function explain(key: string): string {
    const meant = known.find((name) => countTypos(key.toLowerCase(), name.toLowerCase()) <= 2)
    const advice = meant ? `Did you mean ${meant}?` : `Choose from ${known.join(', ')}.`
    return `"${key}" is not known. ${advice}`
  }
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map(explain).join(' ') : 'give an object.',
  })
}

function isText(value: unknown, pattern = /\S/): boolean {
  const fits = (one: unknown) => typeof one === 'string' && pattern.test(one)
  if (!isObject(value)) return fits(value)
  const entries = Object.entries(value)
  return entries.length > 0 && entries.every(([tag, one]) => parseTag(tag) === tag && fits(one))
}

function isShortLine(value: unknown): boolean {
  return typeof value === 'string' && value.length <= SIZES.name && tidyLine(value) === value
}

function isOptions(value: unknown): boolean {
  const values: unknown = isObject(value) ? Object.keys(value) : value
  if (!Array.isArray(values) || values.length === 0 || !values.every(isShortLine)) return false
  return !isObject(value) || Object.values(value).every((label) => isText(label))
}

const flag = z.boolean('give true or false.').optional()
const text = z.custom(
  isText,
  "give a text, or one for each language: { en: 'Company', de: 'Firma' }.",
)
const common = {
  label: text,
  hint: text.optional(),
  required: flag,
  claim: flag,
  setBy: z.enum(['person', 'operator'], "give 'person' or 'operator'.").optional(),
}
const LENGTH = 'give a whole number from 1 to 1000.'

const field = z
  .discriminatedUnion(
    'type',
    [
      only({
        type: z.literal('text'),
        ...common,
        maxLength: z.int(LENGTH).min(1, LENGTH).max(1000, LENGTH).optional(),
      }),
      only({
        type: z.literal('choice'),
        ...common,
        options: z.custom(
          isOptions,
          "list short values, as in ['free', 'pro'], or give each a label: { free: 'Free' }.",
        ),
      }),
      only({ type: z.literal('checkbox'), ...common }),
      only({
        type: z.literal('consent'),
        ...common,
        setBy: z.literal('person', 'only the person can consent.').optional(),
        version: z.custom(isShortLine, "give a short text, such as '2027-01'."),
        url: z.custom((url) => isText(url, WEB_URL), 'give a path or an http(s) URL.').optional(),
      }),
    ],
    "give the type 'text', 'choice', 'checkbox' or 'consent'.",
  )
  .refine(
    ({ required, setBy }) => !required || setBy !== 'operator',
    'it cannot be required of a person who may not set it.',
  )

function checkName(name: string, isClaim?: boolean): string | undefined {
  if (!/^[a-z]\w{0,39}$/.test(name))
    return 'a name starts with a small letter, and has up to 40 letters, digits and underscores.'
  if (TAKEN_NAMES.includes(name) || name in Object.prototype)
    return 'this name is taken. Choose another.'
  if (isClaim && STANDARD_CLAIMS.includes(name))
    return 'this is a standard claim. Choose another name, or leave out "claim".'
  return undefined
}

const fields = z
  .record(z.string(), field, 'give an object, with each field under its name.')
  .superRefine((declared, context) => {
    const entries = Object.entries(declared)
    if (entries.length > ACCOUNT.fields) context.addIssue(`declare at most ${ACCOUNT.fields}.`)
    for (const [name, { claim }] of entries) {
      const message = checkName(name, claim)
      if (message) context.addIssue({ code: 'custom', path: [name], message })
    }
  })

const hook = z.custom((value) => typeof value === 'function', 'give a function.').optional()
const hooks = only({
  beforeSignup: hook,
  afterSignup: hook,
  beforeSignIn: hook,
  afterInvitation: hook,
  beforeErase: hook,
  claims: hook,
  exportData: hook,
  onEvent: hook,
})
export const HOOK_NAMES = hooks.keyof().options

const HOME = 'give a path on this site, such as /dashboard.'

export const configSchema = only({
  fields: fields.optional(),
  hooks: hooks.optional(),
  home: z
    .string(HOME)
    .regex(/^\/([\w-][!-~]*)?$/, HOME)
    .optional(),
})
