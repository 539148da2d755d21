// Mails that tell an owner what happened to their account. Most readers made the change themselves,
// so each has under 70 words and at most one button.
import { formatUtc } from '~/i18n/formats'
import { sentences, type Translator } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { headedBy, headedMail, mail, translatorOf, type Block, type Brand } from './layout'
import { lifetimeBlock, type TakeBackLink } from './take-back-link'

/** Each has a heading in the catalogues, and a body that explains it. */
export const noticeKinds = [
  'password-changed',
  'password-set',
  'phone-added',
  'phone-changed',
  'phone-removed',
  'authenticator-added',
  'authenticator-removed',
  'authenticator-guessed',
  'recovery-codes-renewed',
  'recovery-code-used',
  'passkey-added',
  'passkey-removed',
  'passkeys-only-on',
  'passkeys-only-off',
  'provider-linked',
  'provider-unlinked',
  'new-browser',
  'sessions-ended',
  'data-downloaded',
  'taken-back',
] as const

export type NoticeKind = (typeof noticeKinds)[number]

/** `by` is a device, such as "Firefox on Linux". */
export function occasion(t: Translator, by: string): Block {
  return { small: `${formatUtc(t, new Date())} · ${by}` }
}

/** What a recovery code does for an account. */
export type RecoveryCodesRole = 'none' | 'alone' | 'second-factor'

export interface NoticeDetails {
  /** The link that undoes this change. */
  takeBack?: TakeBackLink
  /** That of an earlier change, which undoes this one too. */
  earlierLink?: TakeBackLink
  /** Given if the change may have altered it. */
  codesRole?: RecoveryCodesRole
  /** The account has a passkey or a linked account, which a new password does not lock out. */
  hasOtherWaysIn?: boolean
  /** The account that was linked. */
  linked?: { provider: string; label: string }
  /** Further notices of this kind will be dropped for a while. */
  lastOfKind?: boolean
}

function takeBackBlocks(
  t: Translator,
  link: TakeBackLink,
  which: 'undo' | 'undo-earlier' = 'undo',
): Block[] {
  return [
    t(`mail.${which}.lead`),
    { button: t(`mail.${which}.button`), url: link.url },
    lifetimeBlock(t, link),
  ]
}

/** After an earlier change, a thief's second factor may stop a reset or a sign-in. The link gets past it. */
function ifNotYouBlocks(brand: Brand, details: NoticeDetails): Block[] {
  const t = translatorOf(brand)
  if (details.takeBack) return takeBackBlocks(t, details.takeBack)
  if (details.earlierLink) return takeBackBlocks(t, details.earlierLink, 'undo-earlier')
  const path = brand.noPassword ? '/account/sessions' : '/forgot-password'
  return [
    t('mail.notice.ifNotYou'),
    { button: t('mail.notice.button'), url: brand.url + path },
    { small: t('mail.notice.ifLockedOut') },
  ]
}

export function noticeMail(
  brand: Brand,
  kind: NoticeKind | 'moved-again',
  by: string,
  details: NoticeDetails = {},
): NewMessage {
  const { codesRole, hasOtherWaysIn, linked, lastOfKind } = details
  const t = translatorOf(brand)
  const heading = t(`mail.${kind}.heading`)
  return mail(brand, {
    template: kind,
    subject: t('mail.notice.subject', { heading }),
    preheader: t('mail.notice.preheader'),
    heading,
    blocks: [
      sentences(
        t(`mail.${kind}.body`, linked),
        codesRole && t(`recoveryCodes.role.${codesRole}`),
        hasOtherWaysIn && t('mail.notice.otherWaysIn'),
      ),
      occasion(t, by),
      ...ifNotYouBlocks(brand, details),
      ...(lastOfKind ? [{ small: t('mail.notice.lastOfKind') }] : []),
    ],
  })
}

/** For an address that the account has left. It has no link if an older address had the last word. */
export function leftAddressMail(
  brand: Brand,
  template: 'email-changed' | 'account-returned',
  by: string,
  newAddress: string,
  takeBack?: TakeBackLink,
): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    ...headedBy(t, template),
    ...(takeBack && { preheader: t('mail.notice.preheader') }),
    blocks: [
      t(`mail.${template}.body`, { email: newAddress }),
      occasion(t, by),
      ...(takeBack ? takeBackBlocks(t, takeBack) : [t('mail.undo.impossible')]),
    ],
  })
}

export function accountDeletedMail(brand: Brand, by: string, takeBack?: TakeBackLink): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    ...headedBy(t, 'account-deleted'),
    ...(takeBack && { preheader: t('mail.notice.preheader') }),
    blocks: [
      sentences(t('mail.account-deleted.body'), t('mail.account-deleted.final')),
      occasion(t, by),
      ...(takeBack ? takeBackBlocks(t, takeBack) : [t('mail.account-deleted.ifNotYou')]),
    ],
  })
}

export function testMail(brand: Brand): NewMessage {
  return headedMail(brand, 'test', (t) => [
    t('mail.test.body', { command: 'countersign doctor' }),
    { small: t('mail.ignore') },
  ])
}
