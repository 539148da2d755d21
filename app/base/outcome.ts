import type english from '../../locales/en.json'
import type { Challenge } from './challenge'

type ReasonIn<Key> = Key extends `refusal.${infer Name}` ? Name : never

/** Each `refusal.` message in `locales/` names a reason. The other three bring their own words. */
export type Reason = ReasonIn<keyof typeof english> | 'hook' | 'hook-failed' | 'operator'

export interface Refusal {
  ok: false
  reason: Reason
  /** A number the sentence needs: digits, characters, tries left. */
  count?: number
  /** A piece of text the sentence needs. */
  detail?: string
  /** A list the sentence needs. */
  items?: string[]
  waitMs?: number
  /** The form field that it is about, where the reason does not tell. */
  field?: string
  /** Where several fields are wrong, the refusal of each. */
  errors?: Refusal[]
  /** To be solved, and sent with the same form again. */
  challenge?: Challenge
}

export type Outcome<T = object> = ({ ok: true } & T) | Refusal

export function isRefusal(value: unknown): value is Refusal {
  return typeof value === 'object' && value !== null && 'ok' in value && value.ok === false
}

export function refuse(reason: Reason, details?: Omit<Refusal, 'ok' | 'reason'>): Refusal {
  return { ok: false, reason, ...details }
}

/** For the console and the command line, which are in English only. */
export function refuseOperator(sentence: string, field?: string): Refusal {
  return refuse('operator', { detail: sentence, field })
}
