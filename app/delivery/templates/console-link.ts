import { formatSpan, formatUtc } from '~/i18n/formats'
import { sentences } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { headedBy, mail, translatorOf, type Brand } from './layout'

export function consoleLinkMail(
  brand: Brand,
  { link, lifetimeMs, device = '' }: { link: string; lifetimeMs: number; device?: string },
): NewMessage {
  const t = translatorOf(brand)
  const asked = t('mail.code.askedIn', { device, date: formatUtc(t, new Date()) })
  const expiry = t('mail.invitation.ownExpiry', formatSpan(t, lifetimeMs, Math.round))
  return mail(brand, {
    ...headedBy(t, 'console'),
    blocks: [
      t('mail.console.preheader'),
      { button: t('account.console'), url: link },
      { small: sentences(asked, expiry) },
      { small: t('mail.action.ifNotYou') },
    ],
  })
}
