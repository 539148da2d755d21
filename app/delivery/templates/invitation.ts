import { until } from '~/base/time'
import { formatSpan } from '~/i18n/formats'
import { sentences } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { headedBy, mail, translatorOf, type Brand } from './layout'

export function invitationMail(brand: Brand, url: string, expiresAt: Date): NewMessage {
  const t = translatorOf(brand)
  const lifetime = formatSpan(t, until(expiresAt), Math.round)
  return mail(brand, {
    ...headedBy(t, 'invitation', lifetime),
    blocks: [
      t('mail.invitation.body'),
      { button: t('mail.invitation.button'), url },
      { small: t('mail.invitation.expiry', lifetime) },
      { small: sentences(t('mail.ignore'), t('mail.signup.ifNotYou')) },
    ],
  })
}

/** From a team's own route. It reads the same whether or not the address has an account. */
export function ownInvitationMail(
  brand: Brand,
  url: string,
  expiresAt: Date,
  message?: string,
): NewMessage {
  const t = translatorOf(brand)
  const lifetime = formatSpan(t, until(expiresAt), Math.round)
  const body = message ?? t('mail.invitation.ownBody')
  return mail(brand, {
    ...headedBy(t, 'invitation', lifetime),
    preheader: body,
    blocks: [
      body,
      { button: t('mail.invitation.button'), url },
      { small: t('mail.invitation.ownExpiry', lifetime) },
      { small: t('mail.ignore') },
    ],
  })
}
