// How a take-back link appears inside a mail.
import { NEVER, until } from '~/base/time'
import { describeActivity } from '~/i18n/descriptions'
import { formatSpan, formatUtc } from '~/i18n/formats'
import type { Translator } from '~/i18n/translator'
import type { Block } from './layout'

export interface TakeBackLink {
  url: string
  /** The kind of activity that it undoes first, such as "passkey-added". */
  change: string
  changedAt: Date
  expiresAt: Date
}

export function lifetimeBlock(t: Translator, { expiresAt }: TakeBackLink): Block {
  if (expiresAt >= NEVER) return { small: t('refusal.link-paused') }
  return { small: t('mail.undo.lifetime', formatSpan(t, until(expiresAt), Math.round)) }
}

/** For a mail that has no code because the account has left this address. */
export function offerBlocks(t: Translator, link: TakeBackLink): Block[] {
  const change = describeActivity(t, link.change)
  return [
    t('mail.undo.since', { date: formatUtc(t, link.changedAt), change }),
    { button: t('mail.undo.offerButton'), url: link.url },
    lifetimeBlock(t, link),
  ]
}

/** Small print for a mail about something else, in case the notice with the link was lost. */
export function reminderBlocks(t: Translator, link?: TakeBackLink): Block[] {
  return link ? [{ link: t('mail.undo.reminder'), url: link.url }] : []
}
