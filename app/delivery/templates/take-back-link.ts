// How a take-back link appears inside a mail.
import { NEVER, until } from '~/base/time'
import { describeActivity } from '~/i18n/descriptions'
import { formatSpan, formatUtc } from '~/i18n/formats'
import { sentences, type Translator } from '~/i18n/translator'
import type { Block } from './layout'

export interface TakeBackLink {
  url: string
  /** The kind of activity that it undoes first, such as "passkey-added". */
  change: string
  changedAt: Date
  expiresAt: Date
}

function expiry(t: Translator, { expiresAt }: TakeBackLink): Block {
  if (expiresAt >= NEVER) return { small: t('refusal.link-paused') }
  const left = formatSpan(t, until(expiresAt), Math.round)
  return { small: t('mail.undo.expiry', { ...left, date: formatUtc(t, expiresAt) }) }
}

/** For the notice of the change itself. */
export function undoBlocks(t: Translator, link: TakeBackLink): Block[] {
  return [
    sentences(t('mail.undo.lead'), t('mail.undo.effect')),
    { button: t('mail.undo.button'), url: link.url },
    expiry(t, link),
  ]
}

/** For any later mail to the same address, in case that notice was lost. */
export function offerBlocks(t: Translator, link: TakeBackLink): Block[] {
  const change = describeActivity(t, link.change)
  return [
    t('mail.undo.since', { date: formatUtc(t, link.changedAt), change }),
    sentences(t('mail.undo.offer'), t('mail.undo.effect')),
    { button: t('mail.undo.offerButton'), url: link.url },
    expiry(t, link),
  ]
}
