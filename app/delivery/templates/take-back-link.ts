// How a take-back link appears inside a mail.
import { duration, until, utc } from '~/base/time'
import type { Block } from './layout'

export interface TakeBackLink {
  url: string
  /** The change that it undoes, such as "Passkey added". */
  change: string
  changedAt: Date
  expiresAt: Date
}

const EFFECT =
  'That restores the address and the ways to sign in that the account had before, signs out every device, and asks you for a new password.'

function expiry({ expiresAt }: TakeBackLink): Block {
  const left = duration(until(expiresAt), Math.round)
  return {
    small: `This link works once, until ${utc(expiresAt)} (${left}). Never share it.`,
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
    `A recent change can still be undone from this address: ${link.change.toLowerCase()}, ${utc(link.changedAt)}. If this was not you, take your account back. ${EFFECT}`,
    { button: 'Take your account back', url: link.url },
    expiry(link),
  ]
}
