import type { LoaderFunctionArgs } from '@remix-run/node'
import { viewCodePage, type CodePage } from '~/flows/enter-code'
import { describe } from './words'

export interface CodeView extends Omit<CodePage, 'refusal'> {
  refusal?: { reason: string; text: string }
}

/** For the code page and for its polling alike. */
export async function loadCodeView({
  context,
  params,
}: LoaderFunctionArgs): Promise<CodeView | null> {
  const page = await viewCodePage(context.app, context.visitor, params.id ?? '')
  if (!page) return null
  return {
    ...page,
    refusal: page.refusal && {
      reason: page.refusal.reason,
      text: describe(page.refusal, context.visitor.t).text,
    },
  }
}
