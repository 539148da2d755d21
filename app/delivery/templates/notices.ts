// Mails that tell an owner what happened to their account.
import { formatUtc } from '~/i18n/formats'
import { sentences, type Translator } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { headedBy, mail, translatorOf, type Block, type Brand } from './layout'
import { offerBlocks, undoBlocks, type TakeBackLink } from './take-back-link'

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

/** What a new password does not lock out. */
export interface OtherWaysIn {
  passkeys: { name: string; createdAt: Date }[]
  identities: { providerName: string; label: string }[]
}

/** What a recovery code does for an account. */
export type RecoveryCodesRole = 'none' | 'alone' | 'second-factor'

export interface NoticeDetails extends Partial<OtherWaysIn> {
  /** Given if the change may have altered it. */
  codesRole?: RecoveryCodesRole
  /** The link that undoes this change. */
  takeBack?: TakeBackLink
  /** That of an earlier change, which undoes this one too. */
  earlierLink?: TakeBackLink
  /** Further notices of this kind will be dropped for a while. */
  lastOfKind?: boolean
}

function passkeyBlocks(brand: Brand, passkeys: NoticeDetails['passkeys']): Block[] {
  if (!passkeys?.length) return []
  const t = translatorOf(brand)
  return [
    t('mail.notice.passkeys'),
    ...passkeys.map(({ name, createdAt }) =>
      t('mail.notice.passkey', { name, date: formatUtc(t, createdAt) }),
    ),
    { button: t('mail.notice.passkeysButton'), url: `${brand.url}/account/passkeys` },
  ]
}

function identityBlocks(t: Translator, identities: NoticeDetails['identities']): Block[] {
  if (!identities?.length) return []
  return [
    t('mail.notice.linked'),
    ...identities.map(({ providerName: provider, label }) =>
      t('mail.notice.linkedAccount', { provider, label }),
    ),
  ]
}

/** After an earlier change, a thief's second factor may stop a reset or a sign-in. The link gets past it. */
function ifNotYouBlocks(brand: Brand, earlierLink?: TakeBackLink): Block[] {
  const t = translatorOf(brand)
  if (earlierLink) return offerBlocks(t, earlierLink)
  const path = brand.noPassword ? '/account/sessions' : '/forgot-password'
  return [
    t('mail.notice.ifNotYou'),
    { button: t('mail.notice.button'), url: brand.url + path },
    { small: t('mail.notice.ifLockedOut') },
  ]
}

function undoOrConfirmBlocks(t: Translator, link: TakeBackLink): Block[] {
  return [...undoBlocks(t, link), { small: t('mail.undo.canConfirm') }]
}

export function noticeMail(
  brand: Brand,
  kind: NoticeKind | 'moved-again',
  by: string,
  { takeBack, earlierLink, passkeys, identities, codesRole, lastOfKind }: NoticeDetails = {},
): NewMessage {
  const t = translatorOf(brand)
  const heading = t(`mail.${kind}.heading`)
  return mail(brand, {
    template: kind,
    subject: t('mail.notice.subject', { heading }),
    preheader: t(takeBack ? 'mail.undo.preheader' : 'mail.notice.preheader'),
    heading,
    blocks: [
      sentences(
        t('mail.notice.about'),
        t(`mail.${kind}.body`),
        codesRole && t(`recoveryCodes.role.${codesRole}`),
      ),
      occasion(t, by),
      ...passkeyBlocks(brand, passkeys),
      ...identityBlocks(t, identities),
      ...(takeBack ? undoOrConfirmBlocks(t, takeBack) : ifNotYouBlocks(brand, earlierLink)),
      ...(lastOfKind ? [{ small: t('mail.notice.lastOfKind') }] : []),
    ],
  })
}

/** There is no link when the account has returned to an address that could have taken it back. */
export function emailChangedMail(
  brand: Brand,
  by: string,
  newAddress: string,
  takeBack?: TakeBackLink,
): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    ...headedBy(t, 'email-changed'),
    ...(takeBack && { preheader: t('mail.undo.preheader') }),
    blocks: [
      t('mail.email-changed.body', { email: newAddress }),
      occasion(t, by),
      ...(takeBack ? undoOrConfirmBlocks(t, takeBack) : [t('mail.undo.impossible')]),
    ],
  })
}

export function accountDeletedMail(brand: Brand, by: string, takeBack?: TakeBackLink): NewMessage {
  const t = translatorOf(brand)
  const outlook = t(takeBack ? 'mail.account-deleted.restorable' : 'mail.account-deleted.final')
  return mail(brand, {
    ...headedBy(t, 'account-deleted'),
    ...(takeBack && { preheader: t('mail.undo.preheader') }),
    blocks: [
      sentences(t('mail.account-deleted.body'), outlook),
      occasion(t, by),
      ...(takeBack ? undoBlocks(t, takeBack) : [{ small: t('mail.account-deleted.ifNotYou') }]),
    ],
  })
}

export function testMail(brand: Brand): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, {
    ...headedBy(t, 'test'),
    blocks: [t('mail.test.body', { command: 'countersign doctor' }), { small: t('mail.ignore') }],
  })
}
