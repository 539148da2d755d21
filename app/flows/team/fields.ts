// Reads and changes an account's user fields.
import { isDeepStrictEqual } from 'node:util'
import { findEarlierValue, recordChange } from '~/accounts/earlier-values'
import { listSnapshots, writeSnapshot } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { FieldValue, FieldValues, UserField } from '~/base/config'
import type { Tx } from '~/db/database'
import { parseFieldsForm, type ParsedFields, type Typed } from '~/input/fields/parse'
import { fromStored, isConsent, personsFields, toStored, valuesOf } from '~/input/fields/values'
import type { Services } from '../services'
import { withUpdateEvent } from './events'

export function fieldsOf({ config }: Services, user: Pick<User, 'fieldValues'>): FieldValues {
  return valuesOf(config.fields, user.fieldValues)
}

function isBox(field?: UserField): boolean {
  return field?.type === 'checkbox' || field?.type === 'consent'
}

/** Clears a withdrawn consent or opt-in in every snapshot, so that no take-back turns it on again. */
async function takeFieldOutOfLinks(tx: Tx, userId: string, name: string): Promise<void> {
  for (const { link, snapshot } of await listSnapshots(tx, userId))
    await writeSnapshot(tx, link, { ...snapshot, fields: { ...snapshot.fields, [name]: null } })
}

/**
 * Stores the values that differ. A later take-back undoes the change, unless it is `strong`: made
 * by a strong session or by the operator.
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
  for (const name of changed) {
    const isWithdrawn = isBox(app.config.fields[name]) && !values[name]
    const before = JSON.stringify(stored[name] ?? null)
    await recordChange(tx, { user, strong: strong || isWithdrawn }, `field ${name}`, before)
    if (isWithdrawn) await takeFieldOutOfLinks(tx, user.id, name)
  }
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

/** Returns the person's fields as they were before the recent changes of weak sessions. */
export async function snapshotFields(app: Services, tx: Tx, user: User): Promise<FieldValues> {
  const values = fromStored(user.fieldValues)
  for (const name of Object.keys(personsFields(app.config.fields))) {
    const earlier = await findEarlierValue(tx, user.id, `field ${name}`, null)
    if (earlier) values[name] = JSON.parse(earlier) as FieldValue
  }
  return values
}

/** Picks the values that a take-back restores. It never sets the operator's fields, or ticks a box. */
export function fieldsToRestore(app: Services, user: User, before: FieldValues): FieldValues {
  const present = fromStored(user.fieldValues)
  return Object.fromEntries(
    Object.entries(personsFields(app.config.fields)).map(([name, field]) => [
      name,
      isBox(field) && !present[name] ? null : (before[name] ?? null),
    ]),
  )
}

/** Returns the stored fields of `user`, without the consents and opt-ins that `later` no longer has. */
export function withoutWithdrawn({ config }: Services, user: User, later: User): string | null {
  const values = fromStored(user.fieldValues)
  const present = fromStored(later.fieldValues)
  const withdrawn = Object.keys(values).filter(
    (name) => isBox(config.fields[name]) && !present[name],
  )
  if (withdrawn.length === 0) return user.fieldValues
  return toStored({ ...values, ...Object.fromEntries(withdrawn.map((name) => [name, null])) })
}

export async function restoreFields(
  app: Services,
  tx: Tx,
  user: User,
  before: FieldValues,
): Promise<User> {
  return (await storeFields(app, tx, user, fieldsToRestore(app, user, before), { strong: true }))
    .user
}

export function parseSignupFields(
  { config }: Services,
  { makesAccount }: { makesAccount?: boolean },
  typed: Typed = {},
): ParsedFields {
  return parseFieldsForm(makesAccount ? personsFields(config.fields) : {}, typed)
}
