// Sent in place of a code. Only the inbox learns whether an address has an account.
import { sentences, type Translator } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import type { NewMessage } from '../outbox'
import type { CodeDetails } from './codes'
import { invitationBlocks, type InvitationLink } from './invitation'
import { headedBy, headedMail, mail, translatorOf, type Block, type Brand } from './layout'
import { offerBlocks, reminderBlocks, type TakeBackLink } from './take-back-link'

interface Asked {
  target: string
  redirectTo: string | null
  language?: string | null
}

function ignore(t: Translator): Block {
  return { small: sentences(t('mail.ignore'), t('mail.nothingChanged')) }
}

/** In place of `ignore`, where the account has changed. */
function askingChangesNothing(t: Translator): Block {
  return { small: sentences(t('mail.ignore'), t('mail.take-back.ifNotYou')) }
}

function formUrl(brand: Brand, path: string, { target, redirectTo, language }: Asked): string {
  // A link in English stays as short as it can be.
  return (
    brand.url +
    journeyUrl(brand, path, {
      email: target,
      redirectTo,
      language: language === 'en' ? null : language,
    })
  )
}

export function accountExistsMail(
  brand: Brand,
  asked: Asked,
  invitations?: InvitationLink[],
): NewMessage {
  return headedMail(brand, 'account-exists', (t) => [
    t('mail.account-exists.body'),
    { button: t('common.signIn'), url: formUrl(brand, '/login', asked) },
    ...invitationBlocks(t, invitations),
    ignore(t),
  ])
}

export function noAccountMail(
  brand: Brand,
  asked: Asked,
  invitations: InvitationLink[] = [],
): NewMessage {
  return headedMail(brand, 'no-account', (t) => [
    sentences(
      t('mail.no-account.body'),
      t(invitations.length > 0 ? 'mail.no-account.invited' : 'mail.no-account.signUp'),
    ),
    { button: t('common.signUp'), url: formUrl(brand, '/signup', asked) },
    ...invitationBlocks(t, invitations),
    ignore(t),
  ])
}

/** For an address that could not sign up either. */
export function noAccountClosedMail(brand: Brand): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    ...headedBy(t, 'no-account'),
    preheader: t('mail.no-account.preheaderClosed'),
    blocks: [sentences(t('mail.no-account.body'), t('mail.no-account.closed')), ignore(t)],
  })
}

export function notInvitedMail(brand: Brand): NewMessage {
  return headedMail(brand, 'not-invited', (t) => [t('mail.not-invited.body'), ignore(t)])
}

export function addressTakenMail(brand: Brand, asked: Asked): NewMessage {
  return headedMail(brand, 'address-taken', (t) => [
    t('mail.address-taken.body'),
    { button: t('mail.address-taken.button'), url: formUrl(brand, '/login', asked) },
    ignore(t),
  ])
}

/** For a sign-in or a reset. */
export function passkeysOnlyMail(
  brand: Brand,
  asked: Asked,
  { takeBack: link, invitations }: Pick<CodeDetails, 'takeBack' | 'invitations'> = {},
): NewMessage {
  return headedMail(brand, 'passkeys-only', (t) => [
    t('mail.passkeys-only.body'),
    { button: t('passkey.use'), url: formUrl(brand, '/login', asked) },
    ...reminderBlocks(t, link),
    t('mail.passkeys-only.lost'),
    { link: t('twoFactor.useRecoveryCode'), url: formUrl(brand, '/recovery-code', asked) },
    { small: t('passkeysOnly.noCode') },
    link ? askingChangesNothing(t) : ignore(t),
    ...invitationBlocks(t, invitations),
  ])
}

export function addressHeldMail(brand: Brand, link: TakeBackLink): NewMessage {
  return headedMail(brand, 'address-held', (t) => [
    t('mail.address-held.body'),
    ...offerBlocks(t, link),
    { small: t('mail.code.endsTakeBack') },
    askingChangesNothing(t),
  ])
}

/** For a sign-in or a reset, when the account has left this address or was deleted. */
export function takeBackMail(brand: Brand, link: TakeBackLink): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    template: 'take-back',
    subject: t('mail.take-back.subjectHeld'),
    preheader: t('mail.take-back.preheader'),
    heading: t('mail.take-back.heading'),
    blocks: [t('mail.take-back.body'), ...offerBlocks(t, link), askingChangesNothing(t)],
  })
}
