// Reading and changing an account's user fields.
import { isDeepStrictEqual } from 'node:util'
import { findEarlierValue, recordChange } from '~/accounts/earlier-values'
import { updateUser, type User } from '~/accounts/users'
import type { FieldValue, FieldValues } from '~/base/config'
import type { Tx } from '~/db/database'
import { fromStored, isConsent, personsFields, toStored, valuesOf } from '~/input/fields/values'
import { withUpdateEvent } from '../events'
import type { Services } from '../services'

export function fieldsOf({ config }: Services, user: Pick<User, 'fieldValues'>): FieldValues {
  return valuesOf(config.fields, user.fieldValues)
}

/**
 * Stores the values that differ. A take-back undoes the change of a weak
 * session, so the owner's own and the operator's count as `strong`.
 */
export async function storeFields(
  app: Services,
  tx: Tx,
  user: User,
  values: FieldValues,
  { strong }: { strong: boolean },
): Promise<{ user: User; changed: string[] }> {
  const stored = fromStored(user.fieldValues)
  const changed = Object.keys(values).filter(
    (name) => !isDeepStrictEqual(values[name] || null, stored[name] ?? null),
  )
  if (changed.length === 0) return { user, changed }
  for (const name of changed)
    await recordChange(tx, { user, strong }, `field ${name}`, JSON.stringify(stored[name] ?? null))
  const fieldValues = toStored({ ...stored, ...values })
  const updated = await withUpdateEvent(app, tx, user, () => updateUser(tx, user, { fieldValues }))
  return { user: updated, changed }
}

/** Leaves out the consents that were given already, so that they keep their time. */
export function withoutRepeatedConsents(values: FieldValues, present: FieldValues): FieldValues {
  const isRepeated = ([name, value]: [string, FieldValue]) => {
    const given = present[name]
    return isConsent(value) && isConsent(given) && value.version === given.version
  }
  return Object.fromEntries(Object.entries(values).filter((entry) => !isRepeated(entry)))
}

/** The person's fields, as they were before the recent changes of weak sessions. */
export async function snapshotFields(app: Services, tx: Tx, user: User): Promise<FieldValues> {
  const values = fromStored(user.fieldValues)
  for (const name of Object.keys(personsFields(app.config.fields))) {
    const earlier = await findEarlierValue(tx, user.id, `field ${name}`, null)
    if (earlier) values[name] = JSON.parse(earlier) as FieldValue
  }
  return values
}

/** What only the operator may set stays as it is now. */
export async function restoreFields(
  app: Services,
  tx: Tx,
  user: User,
  before: FieldValues = {},
): Promise<User> {
  const names = Object.keys(personsFields(app.config.fields))
  const values = Object.fromEntries(names.map((name) => [name, before[name] ?? null]))
  return (await storeFields(app, tx, user, values, { strong: true })).user
}
