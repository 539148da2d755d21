// Mails to the addresses of an account that the operator has recovered.
import { formatSpan } from '~/i18n/formats'
import type { NewMessage } from '../outbox'
import { headedMail, type Brand } from './layout'
import { occasion } from './notices'

export function recoveredMail(
  brand: Brand,
  { link, lifetimeMs }: { link: string; lifetimeMs: number },
): NewMessage {
  return headedMail(brand, 'recovered', (t) => [
    t('mail.recovered.body'),
    { button: t(brand.noPassword ? 'mail.sign-in.button' : 'mail.reset.button'), url: link },
    { small: t('mail.recovered.expiry', formatSpan(t, lifetimeMs, Math.round)) },
    { small: t('mail.tellOperator') },
  ])
}

/** Does not name the new address: this inbox may be a thief's. */
export function recoveredElsewhereMail(brand: Brand, by: string): NewMessage {
  return headedMail(brand, 'recovered-elsewhere', (t) => [
    t('mail.recovered-elsewhere.body'),
    occasion(t, by),
    t('mail.tellOperator'),
  ])
}
