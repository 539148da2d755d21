import type { LoaderFunctionArgs } from '@remix-run/node'
import { viewHostedPage } from '~/flows/api/hosted-page'
import { viewCodePage, type CodePage } from '~/flows/enter-code'
import { formatSpan } from '~/i18n/formats'
import type { Translator } from '~/i18n/translator'
import { describe } from './words'

export interface CodeView extends Omit<CodePage, 'refusal'> {
  refusal?: { reason: string; text: string }
  /** `askAgainInMs` in words: "in 9 minutes". */
  askAgainWait: string
}

function toView(page: CodePage | undefined, t: Translator): CodeView | null {
  if (!page) return null
  const { refusal } = page
  return {
    ...page,
    askAgainWait: formatSpan(t, page.askAgainInMs).wait,
    refusal: refusal && { reason: refusal.reason, text: describe(refusal, t).text },
  }
}

/** For the code page and for its polling alike. */
export async function loadCodeView({
  context,
  params,
}: LoaderFunctionArgs): Promise<CodeView | null> {
  const { app, visitor } = context
  return toView(await viewCodePage(app, visitor, params.id ?? ''), visitor.t)
}

/** The same for a verification of the API. */
export async function loadHostedView({
  context,
  params,
}: LoaderFunctionArgs): Promise<CodeView | null> {
  return toView(await viewHostedPage(context.app, params.id ?? ''), context.visitor.t)
}
