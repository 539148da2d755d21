import { isMessageKey } from './catalogues'
import type { MessageKey, Translator } from './translator'

/** What can happen to an account. These names are stored, so they stay as they are. */
export type ActivityKind = MessageKey extends infer Key
  ? Key extends `activity.${infer Kind}`
    ? Kind
    : never
  : never

/** A kind that a newer server has stored is shown by its name. */
export function describeActivity(t: Translator, kind: string): string {
  const key = `activity.${kind}`
  return isMessageKey(key) ? t(key) : kind
}
