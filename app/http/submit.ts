import { parseWithZod } from '@conform-to/zod/v4'
import { redirect, redirectDocument, type ActionFunctionArgs } from '@remix-run/node'
import type { z } from 'zod'
import { isUnavailable } from '~/base/errors'
import type { Outcome, Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'
import { refuseIfHookFailed } from '~/flows/team/hooks'
import { runOnce } from '~/flows/team/once'
import { sentences, type MessageKey, type Translator } from '~/i18n/translator'
import { suggestAddress } from '~/input/address'
import { describeIssue } from './fields'
import { formIdOf, HONEYPOT, ONCE, type FormReply } from './form-reply'
import { detourFor, refusalBehind } from './guards'
import { describe } from './words'

const NEVER_ECHOED = ['password', 'currentPassword', 'code', 'credential', 'solution']
const NOT_TYPED = ['intent', 'id', 'redirectTo', HONEYPOT, ONCE]

function checkPost({
  form,
  cookieCameBack,
}: ActionFunctionArgs['context']): MessageKey | undefined {
  if (form.get(HONEYPOT)) return 'request.honeypot'
  // The field shows that the form came from one of our pages, and each of those sets the cookie.
  return form.has(HONEYPOT) && !cookieCameBack ? 'request.noCookie' : undefined
}

/** A slip in the address may be why a password or a link did not match. */
function withHint(t: Translator, sentence: string, address: unknown): string {
  const email = typeof address === 'string' && suggestAddress(address)
  return sentences(sentence, email && t('code.didYouMean', { email }))
}

/** A guard inside the flow then leaves the form in place. */
async function orRefusal<T>(flow: () => Promise<T>): Promise<T | Refusal> {
  try {
    return await flow()
  } catch (thrown) {
    const refusal = refusalBehind(thrown)
    if (refusal) return refusal
    throw thrown
  }
}

/**
 * The whole of an action: parses the form, runs a flow, and turns its outcome into a redirect
 * (when it has `next`) or into a reply that the page shows.
 */
export async function submit<Schema extends z.ZodObject>(
  args: ActionFunctionArgs,
  schema: Schema,
  flow: (
    values: z.output<Schema>,
  ) => Promise<Outcome<{ next?: string; sessionToken?: string; reload?: boolean }>>,
): Promise<Response> {
  const { context } = args
  const { t } = context.visitor
  // Conform gives a meaning to some names, so it sees only the fields this form has.
  const known = new URLSearchParams(
    [...context.form].filter(([name]) => Object.hasOwn(schema.shape, name)),
  )
  const submission = parseWithZod(known, {
    schema,
    disableAutoCoercion: true,
    formatError: (issues: z.core.$ZodIssue[]) => issues.map((issue) => describeIssue(issue, t)),
  })
  const formId = formIdOf(context.form.get('intent'), context.form.get('id'))
  const reply = (
    status: number,
    about: Pick<FormReply, 'message' | 'challenge'> = {},
    fieldErrors?: Record<string, string[]>,
  ) => {
    const result = submission.reply({ fieldErrors, hideFields: NEVER_ECHOED })
    return Response.json({ formId, ...about, result } satisfies FormReply, { status })
  }

  const refusal = checkPost(context)
  if (refusal) return reply(400, { message: t(refusal) })
  if (submission.status !== 'success') return reply(400)

  let outcome
  try {
    const once = context.visitor.sessionToken && context.form.get(ONCE)
    const run = () => orRefusal(() => flow(submission.value))
    outcome = await (once ? runOnce(context.app, once, run) : run())
  } catch (error) {
    if (isUnavailable(error)) {
      context.log().error(error.message)
      context.setRetryAfter(5 * SECOND)
      return reply(503, { message: t('request.unavailable') })
    }
    outcome = refuseIfHookFailed(context.log(), error)
  }

  if (outcome.ok) {
    const { sessionToken, reload, ...done } = outcome
    if (sessionToken) context.setSession(sessionToken)
    if (!done.next) return Response.json({ formId, done } satisfies FormReply)
    // After a sign-in a full load, since the place to return to may not be one of this app's routes.
    return (sessionToken || reload ? redirectDocument : redirect)(done.next, 303)
  }

  const detour = detourFor(outcome, args)
  if (outcome.reason === 'confirm-first') {
    const isJustAButton = [...context.form.keys()].every((name) => NOT_TYPED.includes(name))
    await context.keepForm({
      formId,
      result: submission.reply({ hideFields: NEVER_ECHOED }),
      isJustAButton,
    })
  }
  if (detour) return detour
  if (outcome.errors) {
    const texts = outcome.errors.map((error) => [error.field, [describe(error, t).text]])
    return reply(400, {}, Object.fromEntries(texts) as Record<string, string[]>)
  }
  const { field, text: sentence, status } = describe(outcome, t)
  const text = withHint(t, sentence, submission.value.email)
  if (outcome.waitMs && (status === 429 || status === 503)) context.setRetryAfter(outcome.waitMs)
  // A form that did not post the field does not show it either.
  return field && field in schema.shape && context.form.has(field)
    ? reply(status, {}, { [field]: [text] })
    : reply(status, { message: text, challenge: outcome.challenge })
}

/** Gives a flow that only succeeds or fails a page to go to. */
export async function andThen(
  next: string,
  flow: Promise<Outcome>,
): Promise<Outcome<{ next: string }>> {
  const outcome = await flow
  return outcome.ok ? { ...outcome, next } : outcome
}

/** For a step on the way to `next`. That gets a full load, since it may not be one of this app's routes. */
export async function submitAndGoOn<Schema extends z.ZodObject>(
  args: ActionFunctionArgs,
  schema: Schema,
  next: string,
  flow: (values: z.output<Schema>) => Promise<Outcome>,
): Promise<Response> {
  const response = await submit(args, schema, (values) => andThen(next, flow(values)))
  return response.headers.get('Location') === next ? redirectDocument(next, 303) : response
}
