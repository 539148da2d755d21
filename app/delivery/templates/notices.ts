// Mails that tell an owner what happened to their account.
import { duration, utc } from '~/base/time'
import type { Letter } from '../outbox'
import { mail, type Brand } from './layout'

/** A heading, and the sentence that explains it. */
const notices = {
  'password-changed': ['Your password was changed', 'Every other device was signed out.'],
  'phone-added': ['A phone number was added', 'It is a way to reach you, not a way to sign in.'],
  'phone-removed': ['Your phone number was removed', 'The account has no phone number now.'],
  'authenticator-added': [
    'An authenticator app was set up',
    'Signing in with a password or by email now also takes a code from it.',
  ],
  'authenticator-removed': [
    'Your authenticator app was turned off',
    'Signing in no longer takes a code from it, and your recovery codes are void.',
  ],
  'authenticator-guessed': [
    'Someone entered wrong authenticator codes',
    'They had your password or a code from this inbox, but did not get in. Further tries are slowed down; your recovery codes and passkeys still work at once.',
  ],
  'recovery-codes-renewed': ['New recovery codes were made', 'The earlier ones no longer work.'],
  'recovery-code-used': [
    'A recovery code was used',
    'It took the place of your authenticator app for one sign-in.',
  ],
  'passkey-added': ['A passkey was added', 'It signs in without a password or a code.'],
  'passkey-removed': ['A passkey was removed', 'It no longer signs in.'],
  'sessions-ended': [
    'You were signed out on another device',
    'One or more of your sessions were ended from your account page.',
  ],
  'data-downloaded': [
    'Your data was downloaded',
    'The file lists your details, sessions and recent activity.',
  ],
  'email-change-undone': [
    'The change of address was undone',
    'The account is back at this address. Every device was signed out, and any passkey, authenticator app or phone number added since the change was removed.',
  ],
} satisfies Record<string, [string, string]>

export type NoticeKind = keyof typeof notices

export const noticeKinds = Object.keys(notices) as NoticeKind[]

/** `by` is a device, such as "Firefox on Linux". */
function occasion(by: string): { small: string } {
  return { small: `${utc(new Date())} · ${by}` }
}

const LAST_OF_KIND = {
  small:
    'If this happens again within the hour, we may not send another email. Your account page lists every time.',
}

export interface NoticeDetails {
  /** Further notices of this kind will be dropped for a while. */
  lastOfKind?: boolean
}

export function noticeMail(
  brand: Brand,
  kind: NoticeKind,
  by: string,
  { lastOfKind }: NoticeDetails = {},
): Letter {
  const [heading, sentence] = notices[kind]
  return mail(brand, {
    template: kind,
    subject: `${heading} at ${brand.name}`,
    preheader: 'If this was you, there is nothing to do.',
    heading,
    blocks: [
      `This is about your ${brand.name} account. ${sentence}`,
      occasion(by),
      'If this was you, there is nothing to do. If not, reset your password now, which signs out every device, and then look over your account page.',
      { button: 'Reset your password', url: `${brand.url}/forgot-password` },
      ...(lastOfKind ? [LAST_OF_KIND] : []),
    ],
  })
}

export function emailChangedMail(
  brand: Brand,
  {
    newAddress,
    link,
    lifetimeMs,
    by,
  }: { newAddress: string; link: string; lifetimeMs: number; by: string },
): Letter {
  const lifetime = duration(lifetimeMs, Math.round)
  return mail(brand, {
    template: 'email-changed',
    subject: `Your ${brand.name} email address was changed`,
    preheader: `If this was not you, you can undo it for ${lifetime}.`,
    heading: 'Your email address was changed',
    blocks: [
      `Your ${brand.name} account has moved from this address to ${newAddress}.`,
      occasion(by),
      'If this was you, there is nothing to do. If not, undo it. That brings the account back here, signs out every device, removes any way to sign in that was added since, and asks you for a new password.',
      { button: 'Undo this change', url: link },
      { small: `The link works once and expires in ${lifetime}. Never share it.` },
    ],
  })
}

export function accountDeletedMail(brand: Brand, by: string): Letter {
  return mail(brand, {
    template: 'account-deleted',
    subject: `Your ${brand.name} account was deleted`,
    preheader: 'This cannot be undone, but you can sign up again.',
    heading: 'Your account was deleted',
    blocks: [
      `Your ${brand.name} account is gone, with its password, passkeys and sessions. This cannot be undone, but the address is free to sign up again.`,
      occasion(by),
      {
        small: `If this was not you, tell the people who run ${brand.name}, and change that password wherever else you use it.`,
      },
    ],
  })
}

export function testMail(brand: Brand): Letter {
  return mail(brand, {
    template: 'test',
    subject: `Test email from ${brand.name}`,
    preheader: 'Mail is set up.',
    heading: 'Mail is set up',
    blocks: [
      'This email was sent by the command "countersign doctor". If it landed in spam, check the SPF, DKIM and DMARC records of the sending domain.',
      { small: 'If you did not ask for this, ignore this email.' },
    ],
  })
}
