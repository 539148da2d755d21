import { hashToken } from '~/base/tokens'
import type { KindName } from './kinds'

/** Names one way in among all kinds, for a form or a session. It hashes the id, which can be very long. */
export function wayInKey(kind: KindName, id: string): string {
  return `${kind}-${hashToken(id)}`
}

export function isKeyOf(kind: KindName, key: string): boolean {
  return key.startsWith(`${kind}-`)
}
