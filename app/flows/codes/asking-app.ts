import { findKeyName } from '~/accounts/api-keys'
import type { Tx } from '~/db/database'
import { purposes } from '~/verification/purposes'
import type { CodeRequest } from '~/verification/rows'
import { findClientName } from './resume'

/** Finds the name of the OpenID client or the API key that a request is for, if there is one. */
export function findAskingApp(
  tx: Tx,
  { purpose, subject, redirectTo }: CodeRequest,
): Promise<string | undefined> {
  return purposes[purpose].forKey && subject
    ? findKeyName(tx, subject)
    : findClientName(tx, redirectTo)
}
