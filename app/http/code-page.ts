import type { LoaderFunctionArgs } from '@remix-run/node'
import { viewHostedPage } from '~/flows/api/hosted-page'
import { viewCodePage, type CodePage } from '~/flows/codes/enter-code'
import type { Tab } from '~/flows/codes/tab'
import { formatSpan } from '~/i18n/formats'
import type { Translator } from '~/i18n/translator'
import { redirectToOf } from './guards'
import { toStandingView, type StandingView } from './standing'
import { describe } from './words'

export interface CodeView extends Omit<CodePage, 'refusal' | 'standing'> {
  standing?: StandingView
  refusal?: { reason: string; text: string }
  /** `askAgainInMs` in words: "in 9 minutes". */
  askAgainWait: string
}

function toView(page: CodePage | undefined, t: Translator): CodeView | null {
  if (!page) return null
  const { refusal } = page
  return {
    ...page,
    standing: toStandingView(page.standing, t),
    askAgainWait: formatSpan(t, page.askAgainInMs).wait,
    refusal: refusal && { reason: refusal.reason, text: describe(refusal, t).text },
  }
}

export function tabOf(args: LoaderFunctionArgs): Tab {
  return { id: args.params.id ?? '', redirectTo: redirectToOf(args) }
}

/** For the code page and for its polling alike. */
export async function loadCodeView(args: LoaderFunctionArgs): Promise<CodeView | null> {
  const { app, visitor } = args.context
  return toView(await viewCodePage(app, visitor, tabOf(args)), visitor.t)
}

/** The same for a verification of the API. */
export async function loadHostedView({
  context,
  params,
}: LoaderFunctionArgs): Promise<CodeView | null> {
  return toView(await viewHostedPage(context.app, params.id ?? ''), context.visitor.t)
}
