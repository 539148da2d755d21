// The daily limits on texts, and on what an API key sends to one recipient.
import { SENDS } from '~/base/limits'
import type { Tx } from '~/db/database'
import { dailyWait } from '~/db/ledger'

/** Names the budget of texts for an account's id, or for a phone number. */
export function textBudget(idOrNumber: string): string {
  return `sms:${idOrNumber}`
}

/** Returns how long it is until this account or number may get another text. */
export function waitForText(tx: Tx, idOrNumber: string): Promise<number> {
  return dailyWait(tx, textBudget(idOrNumber), SENDS.textsPerDay)
}

export function channelOf(target: string): 'email' | 'sms' {
  return target.includes('@') ? 'email' : 'sms'
}

export function messageKindFor(target: string): 'mails' | 'texts' {
  return channelOf(target) === 'email' ? 'mails' : 'texts'
}

export function keyBudget(keyId: string, target: string): string {
  return `key-send:${keyId}:${target}`
}

/** Returns how long it is until this key may send to this recipient again. */
export function waitForKey(tx: Tx, keyId: string, target: string): Promise<number> {
  return dailyWait(tx, keyBudget(keyId, target), SENDS.apiPerDay[messageKindFor(target)])
}
