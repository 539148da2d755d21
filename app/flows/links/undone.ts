// Lists all that a take-back would undo, by comparing the account with the snapshot. That finds the
// changes that opened no link too, and the list does not grow with their number.
import { isDeepStrictEqual } from 'node:util'
import type { ActivityKind } from '~/accounts/activity'
import { listPasskeys } from '~/accounts/passkeys'
import type { FieldValue, UserField } from '~/base/config'
import type { Tx } from '~/db/database'
import { textIn } from '~/i18n/own-text'
import { nameOf } from '~/i18n/tags'
import type { Translator } from '~/i18n/translator'
import { fromStored, isConsent } from '~/input/fields/values'
import type { TakeBackPlan } from '../rules/take-back-plan'
import type { Services } from '../services'
import { fieldsToRestore } from '../team/fields'
import { listPresentWaysIn, listWaysIn, missingFrom } from '../ways-in/all'

export interface UndoneChange {
  change: ActivityKind
  at?: Date | null
}

/** A name, the language or a field, with the value that it goes back to. */
export interface RestoredDetail {
  title: string
  value: string | null
}

/** Lists the changes. It names no new address, number or passkey, since the reader may be a thief. */
export async function listUndoneChanges(
  app: Services,
  tx: Tx,
  { user, used, snapshot }: TakeBackPlan,
): Promise<UndoneChange[]> {
  const then = await listWaysIn(tx, user.id, snapshot)
  const now = await listPresentWaysIn(app, tx, user)
  const undone: UndoneChange[] = []
  for (const { changes, since } of missingFrom(then, now))
    undone.push({ change: changes.added, at: since })
  for (const { changes } of missingFrom(now, then))
    if (changes.removed) undone.push({ change: changes.removed })
  if (!snapshot.passkeysOnlySince !== !user.passkeysOnlySince)
    undone.push({
      change: user.passkeysOnlySince ? 'passkeys-only-on' : 'passkeys-only-off',
      at: user.passkeysOnlySince,
    })
  if (user.email !== used.email) undone.push({ change: 'email-changed' })
  if (user.deletedAt) undone.push({ change: 'deleted', at: user.deletedAt })
  return undone
}

function describeValue(field: UserField, value: FieldValue, language: string): string | null {
  if (isConsent(value)) return value.version
  if (typeof value !== 'string') return null
  const hasLabels = field.type === 'choice' && !Array.isArray(field.options)
  return hasLabels
    ? textIn((field.options as Record<string, string>)[value] ?? value, language)
    : value
}

export async function listRestoredDetails(
  app: Services,
  tx: Tx,
  { user, snapshot }: TakeBackPlan,
  t: Translator,
): Promise<RestoredDetail[]> {
  const { name, language, passkeyNames } = snapshot
  const details: RestoredDetail[] = []
  if (name !== user.name) details.push({ title: t('field.name'), value: name })
  if (language !== user.language)
    details.push({ title: t('footer.language'), value: language && nameOf(language) })
  for (const passkey of await listPasskeys(tx, user.id)) {
    const value = passkeyNames[passkey.id] ?? passkey.name
    if (value !== passkey.name) details.push({ title: t('passkey.defaultName'), value })
  }
  const present = fromStored(user.fieldValues)
  const restored = fieldsToRestore(app, user, snapshot.fields)
  for (const [key, field] of Object.entries(app.config.fields)) {
    const value = restored[key]
    if (value !== undefined && !isDeepStrictEqual(value, present[key] ?? null))
      details.push({
        title: textIn(field.label, t.language),
        value: describeValue(field, value, t.language),
      })
  }
  return details
}
