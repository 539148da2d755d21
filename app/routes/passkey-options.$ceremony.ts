import type { LoaderFunctionArgs } from '@remix-run/node'
import { passkeyOptions } from '~/flows/admission/passkeys'
import { notFound } from '~/http/guards'
import { describe } from '~/http/words'

export async function loader({
  context,
  params: { ceremony },
}: LoaderFunctionArgs): Promise<Response> {
  if (ceremony !== 'add' && ceremony !== 'sign-in' && ceremony !== 'confirm') notFound()
  const outcome = await passkeyOptions(context.app, context.visitor, ceremony)
  if (outcome.ok) return Response.json(outcome)
  const { text, status } = describe(outcome, context.visitor.t)
  return Response.json({ message: text, reason: outcome.reason }, { status })
}
