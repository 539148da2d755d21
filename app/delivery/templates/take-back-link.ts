// How a take-back link appears inside a mail.
import { duration, until, utc } from '~/base/time'
import type { Block } from './layout'

export interface TakeBackLink {
  url: string
  /** The first change that it undoes, such as "Passkey added". */
  change: string
  changedAt: Date
  expiresAt: Date
}

const EFFECT =
  'That restores the address and the ways to sign in that the account had before, signs out every device, and asks you for a new password.'

function expiry({ expiresAt }: TakeBackLink): Block {
  const left = duration(until(expiresAt), Math.round)
  return {
    small: `Never share this link. It works once, for ${left}: until ${utc(expiresAt)}.`,
  }
}

/** For the notice of the change itself. */
export function undoBlocks(link: TakeBackLink): Block[] {
  return [
    `If this was you, there is nothing to do. If not, undo it. ${EFFECT}`,
    { button: 'Undo this change', url: link.url },
    expiry(link),
  ]
}

/** For any later mail to the same address, in case that notice was lost. */
export function offerBlocks(link: TakeBackLink): Block[] {
  return [
    `Every change to the account since ${utc(link.changedAt)} can still be undone from this address. The first was “${link.change}”.`,
    `If this was not you, or a later change was not, take your account back. ${EFFECT}`,
    { button: 'Take your account back', url: link.url },
    expiry(link),
  ]
}
