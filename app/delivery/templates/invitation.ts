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
