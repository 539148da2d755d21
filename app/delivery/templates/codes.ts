// The messages that carry a code.
import { duration } from '~/base/time'
import type { Letter } from '../outbox'
import { mail, type Brand } from './layout'
import { offerBlocks, type TakeBackLink } from './take-back-link'

export interface CodeDetails {
  code: string
  link: string
  /** What is left of the code's life. */
  lifetimeMs: number
  /** Set while this address can take an account back. */
  takeBack?: TakeBackLink
}

interface Wording {
  template: string
  /** As in "your sign-in code". */
  noun: string
  heading: string
  why: string
  button: string
  ifNotYou: string
  /** Opens the mail when it carries a take-back link. */
  warning?: string
}

const ENDS_TAKE_BACK =
  'An account with this address was deleted recently. If you use the address again, that account can no longer be restored from here. To get it back instead, see the end of this email.'

function codeMail(
  brand: Brand,
  { code, link, lifetimeMs, takeBack }: CodeDetails,
  wording: Wording,
): Letter {
  const lifetime = duration(lifetimeMs, Math.round)
  return mail(brand, {
    template: wording.template,
    subject: `${code} is your ${brand.name} ${wording.noun} code`,
    preheader: `It works once, for ${lifetime}. Never share it.`,
    heading: wording.heading,
    blocks: [
      ...(takeBack && wording.warning ? [wording.warning] : []),
      `${wording.why} Enter this code in the browser where you asked for it:`,
      { code },
      'Or use this link, on any device.',
      { button: wording.button, url: link },
      {
        small: `The code and the link work once and expire in ${lifetime}. Never share them: nobody from ${brand.name} will ask for them.`,
      },
      { small: `If you did not ask for this, ignore this email. ${wording.ifNotYou}` },
      ...(takeBack ? offerBlocks(takeBack) : []),
    ],
  })
}

export function signupMail(brand: Brand, details: CodeDetails): Letter {
  return codeMail(brand, details, {
    template: 'signup',
    noun: 'sign-up',
    heading: 'Confirm your email address',
    why: `You asked to create an account at ${brand.name} with this address.`,
    button: 'Finish signing up',
    ifNotYou: 'No account will be made.',
    warning: ENDS_TAKE_BACK,
  })
}

export function signInMail(brand: Brand, details: CodeDetails): Letter {
  return codeMail(brand, details, {
    template: 'sign-in',
    noun: 'sign-in',
    heading: `Sign in to ${brand.name}`,
    why: 'You asked to sign in, or to confirm that it is you.',
    button: 'Sign in',
    ifNotYou: 'Asking for a code lets nobody in.',
  })
}

export function resetMail(brand: Brand, details: CodeDetails): Letter {
  return codeMail(brand, details, {
    template: 'reset',
    noun: 'password reset',
    heading: 'Reset your password',
    why: `You asked for a new password for ${brand.name}.`,
    button: 'Choose a new password',
    ifNotYou: 'Your password stays as it is.',
  })
}

export function changeEmailMail(brand: Brand, details: CodeDetails): Letter {
  return codeMail(brand, details, {
    template: 'change-email',
    noun: 'confirmation',
    heading: 'Confirm your new address',
    why: `You asked to move your ${brand.name} account to this address.`,
    button: 'Confirm this address',
    ifNotYou: 'Nothing will change.',
    warning: ENDS_TAKE_BACK,
  })
}

/** In place of a sign-in or reset mail, when the account has left this address or was deleted. */
export function takeBackMail(
  brand: Brand,
  { code, lifetimeMs }: CodeDetails,
  link: TakeBackLink,
): Letter {
  return mail(brand, {
    template: 'take-back',
    subject: `${code} is your ${brand.name} code to take your account back`,
    preheader: 'The account at this address was moved or deleted. You can undo that.',
    heading: 'Take your account back',
    blocks: [
      `You asked to get into ${brand.name}, but the account at this address was moved to another address or deleted. If you moved it yourself, sign in with the new address.`,
      ...offerBlocks(link),
      `Or enter this code in the browser where you asked for it, within ${duration(lifetimeMs, Math.round)}:`,
      { code },
      { small: 'If you did not ask for this, ignore this email. Asking changes nothing.' },
    ],
  })
}

/** The last line binds the code to this site, so that phones offer it here and nowhere else. */
export function phoneText(brand: Brand, { code, lifetimeMs }: CodeDetails): Letter {
  const text = `${code} is your ${brand.name} code to add this number. It expires in ${duration(lifetimeMs, Math.round)}. Never share it.

@${new URL(brand.url).hostname} #${code}`
  return { template: 'phone', channel: 'sms', subject: 'Text message', text, html: '' }
}
