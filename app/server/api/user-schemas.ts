import * as z from 'zod'
import { ACCOUNT, SIZES } from '~/base/limits'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import { parseName, tidyLine } from '~/input/name'
import { parseUsername, USERNAME_RULE } from '~/input/username'
import { language, moment, text } from './fields'

const fieldValues = z.record(
  text(100),
  z.union([
    z.string(),
    z.boolean(),
    z.strictObject({ version: z.string(), acceptedAt: moment }),
    z.null(),
  ]),
)

export const user = z
  .object({
    id: z.string(),
    email: z.string(),
    emailVerified: z
      .boolean()
      .describe(
        'False for an address that was imported or given to the API, and is not proved yet.',
      ),
    name: z.string().nullable(),
    username: z.string().nullable().describe('Null only while the account is being imported.'),
    phone: z.string().nullable(),
    language: z.string().nullable(),
    groups: z.array(z.string()),
    fields: fieldValues.optional().describe('Those that the configuration declares, if any.'),
    disabled: z.boolean(),
    deleted: z
      .boolean()
      .describe('True while a take-back link can still restore a deleted account.'),
    createdAt: moment,
  })
  .meta({ title: 'User' })

const groupName = text(100)
  .refine(parseGroup, `A group's name has ${GROUP_NAME_RULE}`)
  .overwrite((typed) => parseGroup(typed) ?? typed)
export const groups = z.array(groupName).max(ACCOUNT.groups)

export const profile = {
  name: text(1000)
    .refine((typed) => parseName(typed).ok, `A name has at most ${SIZES.name} characters`)
    .overwrite((typed) => tidyLine(typed) ?? '')
    .nullish(),
  username: text(100).refine(parseUsername, `A user name has ${USERNAME_RULE}`).optional(),
  language: text(100).nullish().describe('Such as fr. One that is not on offer counts as none.'),
  groups: groups.optional().describe('All of them.'),
  fields: fieldValues.optional().describe('Only those that you give are set. Null clears one.'),
}

export const listQuery = z
  .strictObject({
    email: text(1000).optional().describe('Only the account with this address, if any.'),
    group: groupName.optional().describe('Only its members.'),
    deleted: z
      .preprocess((given: boolean) => String(given), z.enum(['true', 'false']))
      .optional()
      .describe('Lists the deleted accounts that can still be restored instead.'),
    cursor: z.base64url().max(400).optional().describe('The nextCursor of the page before.'),
    limit: z.coerce.number<number>().int().min(1).max(200).default(50),
  })
  // Otherwise a lookup by an address that is missing would find everybody.
  .refine((query) => !('email' in query) || query.email !== undefined, {
    path: ['email'],
    error: 'Must be a string. To list all accounts, leave it out',
  })

export const invitation = z.strictObject({
  email: text(1000),
  language,
  groups: groups.optional().describe('The account joins them.'),
  redirectUrl: text(2000).optional().describe('Where the person goes after accepting.'),
})
