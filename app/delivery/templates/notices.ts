// Mails that tell an owner what happened to their account.
import { utc } from '~/base/time'
import type { Letter } from '../outbox'
import { mail, type Block, type Brand } from './layout'
import { undoBlocks, type TakeBackLink } from './take-back-link'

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
    'They had your password, or an email that we sent to an address of this account, but did not get in. Further tries are slowed down; your recovery codes and passkeys still work at once.',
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
  'taken-back': [
    'Your account was taken back',
    'A link sent to this address has restored its earlier ways to sign in and set a new password. Every other device was signed out.',
  ],
} satisfies Record<string, [string, string]>

export type NoticeKind = keyof typeof notices

export const noticeKinds = Object.keys(notices) as NoticeKind[]

/** `by` is a device, such as "Firefox on Linux". */
export function occasion(by: string): { small: string } {
  return { small: `${utc(new Date())} · ${by}` }
}

const CAN_CONFIRM = {
  small: 'If you made this change, you can end the link early: open it and choose “This was me”.',
}

const CAN_UNDO = 'If this was not you, you can undo it.'

const LAST_OF_KIND = {
  small:
    'If this happens again within the hour, we may not send another email. Your account page lists every time.',
}

export interface NoticeDetails {
  /** The link that undoes this change. */
  takeBack?: TakeBackLink
  /** Passkeys that a new password does not lock out. */
  passkeys?: { name: string; createdAt: Date }[]
  /** Further notices of this kind will be dropped for a while. */
  lastOfKind?: boolean
}

function passkeyBlocks(brand: Brand, passkeys: NoticeDetails['passkeys']): Block[] {
  if (!passkeys?.length) return []
  return [
    'These passkeys still sign in, without the password. Remove any that is not yours.',
    ...passkeys.map(({ name, createdAt }) => `• “${name}”, added ${utc(createdAt)}`),
    { button: 'Review your passkeys', url: `${brand.url}/account/passkeys` },
  ]
}

function resetBlocks(brand: Brand): Block[] {
  return [
    'If this was you, there is nothing to do. If not, reset your password now, which signs out every device, and then look over your account page.',
    { button: 'Reset your password', url: `${brand.url}/forgot-password` },
  ]
}

export function noticeMail(
  brand: Brand,
  kind: NoticeKind,
  by: string,
  { takeBack, passkeys, lastOfKind }: NoticeDetails = {},
): Letter {
  const [heading, sentence] = notices[kind]
  return mail(brand, {
    template: kind,
    subject: `${heading} at ${brand.name}`,
    preheader: takeBack ? CAN_UNDO : 'If this was you, there is nothing to do.',
    heading,
    blocks: [
      `This is about your ${brand.name} account. ${sentence}`,
      occasion(by),
      ...passkeyBlocks(brand, passkeys),
      ...(takeBack ? [...undoBlocks(takeBack), CAN_CONFIRM] : resetBlocks(brand)),
      ...(lastOfKind ? [LAST_OF_KIND] : []),
    ],
  })
}

/** There is no link when the account has returned to an address that could have taken it back. */
export function emailChangedMail(
  brand: Brand,
  by: string,
  newAddress: string,
  takeBack?: TakeBackLink,
): Letter {
  return mail(brand, {
    template: 'email-changed',
    subject: `Your ${brand.name} email address was changed`,
    preheader: takeBack ? CAN_UNDO : 'The account is back at an earlier address.',
    heading: 'Your email address was changed',
    blocks: [
      `Your ${brand.name} account has moved from this address to ${newAddress}.`,
      occasion(by),
      ...(takeBack ? [...undoBlocks(takeBack), CAN_CONFIRM] : [cannotUndoReturn(brand)]),
    ],
  })
}

export function cannotUndoReturn(brand: Brand): string {
  return `That address had the account earlier and could still take it back, so this cannot be undone from here. If this was not you, tell the people who run ${brand.name}.`
}

export function accountDeletedMail(brand: Brand, by: string, takeBack?: TakeBackLink): Letter {
  const gone = `Your ${brand.name} account is gone, with its password, passkeys and sessions.`
  return mail(brand, {
    template: 'account-deleted',
    subject: `Your ${brand.name} account was deleted`,
    preheader: takeBack ? CAN_UNDO : 'The address is free to sign up again.',
    heading: 'Your account was deleted',
    blocks: takeBack
      ? [
          `${gone} It can be restored until the link below expires, unless you sign up again with this address.`,
          occasion(by),
          ...undoBlocks(takeBack),
        ]
      : [
          `${gone} This cannot be undone from this address, which is free to sign up again.`,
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
