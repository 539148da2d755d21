import { authenticator } from './authenticator'
import type { WayInKind } from './kind'
import { linkedAccount } from './linked-account'
import { passkey } from './passkey'
import { phone } from './phone'
import { recoveryCodes } from './recovery-codes'

/** Sessions store these names, so none may change. */
export const kinds = {
  authenticator,
  'recovery-codes': recoveryCodes,
  passkey,
  'linked-account': linkedAccount,
  phone,
} satisfies Record<string, WayInKind>

export type KindName = keyof typeof kinds
