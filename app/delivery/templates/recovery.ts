// Mails to the other addresses of an account that was taken back or recovered.
import { duration } from '~/base/time'
import type { Letter } from '../outbox'
import { mail, type Brand } from './layout'
import { cannotUndoReturn, occasion } from './notices'
import { offerBlocks, type TakeBackLink } from './take-back-link'

/** `takeBack` is given for an address whose own link is older, and so still works. */
export function accountReturnedMail(
  brand: Brand,
  by: string,
  address: string,
  takeBack?: TakeBackLink,
): Letter {
  return mail(brand, {
    template: 'account-returned',
    subject: `Your ${brand.name} account was claimed by another address`,
    preheader: takeBack ? 'You can still take it back.' : 'It is back at an earlier address.',
    heading: 'Another address claimed the account',
    blocks: [
      `The ${brand.name} account that used this address was taken back by ${address}, and is now there.`,
      occasion(by),
      ...(takeBack ? offerBlocks(takeBack) : [cannotUndoReturn(brand)]),
    ],
  })
}

export function recoveredMail(
  brand: Brand,
  { link, lifetimeMs }: { link: string; lifetimeMs: number },
): Letter {
  return mail(brand, {
    template: 'recovered',
    subject: `Reset your ${brand.name} password`,
    preheader: 'An administrator has recovered your account.',
    heading: 'Your account was recovered',
    blocks: [
      `An administrator has recovered your ${brand.name} account. Its password, authenticator app, recovery codes, passkeys and phone number were removed, and every device was signed out.`,
      { button: 'Choose a new password', url: link },
      {
        small: `The link works once and expires in ${duration(lifetimeMs, Math.round)}. After that, use “Forgot it?” on the sign-in page. Never share the link.`,
      },
      { small: `If you did not ask for this, tell the people who run ${brand.name}.` },
    ],
  })
}

/** Does not name the new address: this inbox may be a thief's. */
export function recoveredElsewhereMail(brand: Brand, by: string): Letter {
  return mail(brand, {
    template: 'recovered-elsewhere',
    subject: `Your ${brand.name} account was moved by an administrator`,
    preheader: 'This address no longer signs in.',
    heading: 'Your account was moved',
    blocks: [
      `An administrator has recovered your ${brand.name} account and moved it to another address. This address and the old password no longer sign in.`,
      occasion(by),
      `If you did not ask for this, tell the people who run ${brand.name}.`,
    ],
  })
}
