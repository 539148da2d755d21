import * as z from 'zod'
import { SIZES } from '~/base/limits'
import { checkVerification } from '~/flows/api/approve'
import { cancelVerification, resendVerification, startVerification } from '~/flows/api/send'
import { findVerification, STATUSES, viewVerification } from '~/flows/api/verification'
import { parseDomain } from '~/input/address'
import { tidyCode } from '~/input/code'
import { endpoint, type Call } from './endpoint'
import { language, moment, text } from './fields'

const clientIp = z
  .union([z.ipv4(), z.ipv6()], 'Must be an IPv4 or IPv6 address')
  .nullish()
  .describe("The end user's IP address, to limit by.")

const smsHost = text(253)
  // `parseDomain` would drop a path, and line breaks.
  .refine(
    (typed) => !/[\s/\\?#]/.test(typed) && parseDomain(typed),
    'Must be a host name such as shop.example.com, without https://, a port or a path',
  )
  .overwrite((typed) => parseDomain(typed) ?? typed)
  .nullish()
  .describe('The site where phones offer the code of a text. Null for any site.')

const verification = z
  .object({
    id: z.string(),
    to: z.string().describe('The address or number in its standard spelling.'),
    channel: z.enum(['email', 'sms']),
    status: z.enum(STATUSES),
    digits: z.int(),
    expiresAt: moment,
    delivery: z.enum(['sending', 'sent', 'delayed', 'bounced', 'failed', 'unsent']),
    url: z.string().describe('A hosted page that asks for the code.'),
    reference: z.string().nullable(),
    approvedBy: z.enum(['code', 'link']).optional(),
    suggestion: z.string().optional().describe('The address without a likely typo.'),
  })
  .meta({ title: 'Verification' })

async function languageOf({ app, id, keyId }: Call<unknown>): Promise<string | null> {
  const found = await app.db.read((tx) => findVerification(app, tx, id, keyId))
  return found.ok ? found.request.language : null
}

const aboutOne = { scope: 'verify', output: verification, languageOf } as const

export const verificationEndpoints = [
  endpoint({
    name: 'startVerification',
    summary: 'Send a code to an email address or a phone number',
    method: 'post',
    path: '/verifications',
    scope: 'verify',
    input: z.strictObject({
      to: text(1000).describe('An address or a number, as the person typed it.'),
      reference: text(255).nullish().describe('Your own id, which is handed back.'),
      description: text(SIZES.action)
        .nullish()
        .describe(
          'What it is for, in the language of the message. The mail and the hosted page show it.',
        ),
      language,
      redirectUrl: text(2000)
        .nullish()
        .describe('Where the link and the hosted page lead afterwards.'),
      link: z
        .boolean()
        .nullish()
        .describe(
          'True puts a link into the mail, beside the code. It proves the inbox, but not who asked.',
        ),
      smsHost,
      clientIp,
    }),
    output: verification,
    status: 201,
    takesIdempotencyKey: true,
    run: ({ app, keyId, input, language, idempotencyKey }) =>
      startVerification(app, keyId, {
        ...input,
        language,
        namesLanguage: !!input.language,
        idempotencyKey,
      }),
  }),
  endpoint({
    ...aboutOne,
    name: 'checkVerification',
    summary: 'Approve it with the code. This succeeds once',
    method: 'post',
    path: '/verifications/{id}/check',
    input: z.strictObject({
      code: text(100).describe('As the person typed it. A string, since it may start with 0.'),
      language,
      clientIp,
    }),
    run: ({ app, keyId, id, input }) => checkVerification(app, id, tidyCode(input.code), keyId),
  }),
  endpoint({
    ...aboutOne,
    name: 'getVerification',
    summary: 'Get its status',
    method: 'get',
    path: '/verifications/{id}',
    run: ({ app, keyId, id }) => app.db.read((tx) => viewVerification(app, tx, id, keyId)),
  }),
  endpoint({
    ...aboutOne,
    name: 'resendVerification',
    summary: 'Send the same message again',
    method: 'post',
    path: '/verifications/{id}/resend',
    input: z.strictObject({ clientIp }),
    run: ({ app, keyId, id }) => resendVerification(app, id, keyId),
  }),
  endpoint({
    ...aboutOne,
    name: 'cancelVerification',
    summary: 'End its code and link',
    method: 'delete',
    path: '/verifications/{id}',
    run: ({ app, keyId, id }) => cancelVerification(app, id, keyId),
  }),
]
