import type { Standing } from '~/flows/codes/standing'
import type { DeadLink } from '~/flows/links/follow-link'
import type { Translator } from '~/i18n/translator'
import { describe } from './words'

export interface StandingView extends Omit<Standing, 'refusal'> {
  /** The sentence for the state `refused`. */
  text?: string
}

export interface DeadLinkView extends Omit<DeadLink, 'standing'> {
  standing?: StandingView
  /** The sentence for the reason. */
  text: string
}

export function toStandingView(
  standing: Standing | undefined,
  t: Translator,
): StandingView | undefined {
  if (!standing) return undefined
  const { refusal, ...view } = standing
  return { ...view, text: refusal && describe(refusal, t).text }
}
