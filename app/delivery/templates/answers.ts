// Sent in place of a code. Only the inbox learns whether an address has an account.
import { withQuery } from '~/input/redirect'
import type { Letter } from '../outbox'
import { mail, type Brand } from './layout'
import { offerBlocks, type TakeBackLink } from './take-back-link'

interface Asked {
  target: string
  redirectTo: string | null
}

const IGNORE = { small: 'If you did not ask for this, ignore this email. Nothing has changed.' }

function formUrl(brand: Brand, path: string, { target, redirectTo }: Asked): string {
  return brand.url + withQuery(path, { email: target, redirectTo })
}

export function accountExistsMail(brand: Brand, asked: Asked): Letter {
  return mail(brand, {
    template: 'account-exists',
    subject: `You already have an account at ${brand.name}`,
    preheader: 'Sign in instead. You do not need your password for it.',
    heading: 'You already have an account',
    blocks: [
      `You asked to sign up for ${brand.name}, but this address already has an account, so there is no code to enter. Sign in with your password, or have a sign-in link sent to you.`,
      { button: 'Sign in', url: formUrl(brand, '/login', asked) },
      IGNORE,
    ],
  })
}

export function noAccountMail(brand: Brand, asked: Asked): Letter {
  return mail(brand, {
    template: 'no-account',
    subject: `There is no account at ${brand.name} for this address`,
    preheader: 'Try another address of yours, or sign up.',
    heading: 'No account here',
    blocks: [
      `You asked to get into ${brand.name}, but this address has no account, so there is no code to enter. You may have signed up with another address. If not, it takes a minute.`,
      { button: 'Sign up', url: formUrl(brand, '/signup', asked) },
      IGNORE,
    ],
  })
}

export function addressTakenMail(brand: Brand, asked: Asked): Letter {
  return mail(brand, {
    template: 'address-taken',
    subject: `This address is already in use at ${brand.name}`,
    preheader: 'No other account can move to it.',
    heading: 'This address is already in use',
    blocks: [
      `You asked to move an account at ${brand.name} to this address, but it already belongs to another account, so there is no code to enter.`,
      { button: 'Sign in to that account', url: formUrl(brand, '/login', asked) },
      IGNORE,
    ],
  })
}

export function addressHeldMail(brand: Brand, link: TakeBackLink): Letter {
  return mail(brand, {
    template: 'address-held',
    subject: `This address is being held at ${brand.name}`,
    preheader: 'Its account moved to another address in the last seven days.',
    heading: 'This address is being held',
    blocks: [
      `You asked to use this address at ${brand.name}. Its account recently moved to another address, and this one is kept free so that the move can be undone.`,
      ...offerBlocks(link),
      IGNORE,
    ],
  })
}
