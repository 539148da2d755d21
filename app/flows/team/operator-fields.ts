// Sets fields for the operator: from the console, the API or the team's own code.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { findUserEvenIfDeleted, type User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { parseFieldValues, type Typed } from '~/input/fields/parse'
import type { Services } from '../services'
import { storeFields } from './fields'

/** Changes fields. The audit log gets their names and not their values, since it outlives the account. */
export async function changeFields(
  app: Services,
  tx: Tx,
  actor: Actor | undefined,
  user: User,
  given: Record<string, unknown>,
): Promise<Outcome> {
  const parsed = parseFieldValues(app.config.fields, given)
  if (!parsed.ok) return parsed
  const { changed } = await storeFields(app, tx, user, parsed.values, { strong: true })
  if (actor && changed.length > 0) await audit(tx, actor, 'user.fields', user, changed.join(', '))
  return { ok: true }
}

/** Saves the console's form. It has no consents, since only the person can give those. */
export function changeFieldsByForm(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  typed: Typed,
): Promise<Outcome> {
  const given = Object.entries(app.config.fields)
    .filter(([, { type }]) => type !== 'consent')
    .map(([name, { type }]) => [name, type === 'checkbox' ? !!typed[name] : typed[name]] as const)
  return changeFields(app, tx, actor, user, Object.fromEntries(given))
}

/** Sets some fields of an account, also those that only the operator may set. Null clears one. */
export async function setFields(
  app: Services,
  tx: Tx,
  userId: string,
  values: Partial<FieldValues>,
): Promise<Outcome> {
  const user = await findUserEvenIfDeleted(tx, { id: userId })
  return user ? changeFields(app, tx, undefined, user, values) : refuse('not-found')
}
