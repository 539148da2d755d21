// Making an account for someone, and changing what apps are told about one.
import { OPERATOR } from '~/accounts/activity'
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { recordChange } from '~/accounts/earlier-values'
import { chooseUsername } from '~/accounts/usernames'
import { updateUser, type User } from '~/accounts/users'
import type { Outcome, Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { parseFieldValues } from '~/input/fields/parse'
import { toStored } from '~/input/fields/values'
import { addToGroup, replaceGroups } from '../changes/groups'
import { makeAccount } from '../changes/new-account'
import { markVerified } from '../changes/verify-address'
import { checkAddressAllowed } from '../rules/address-policy'
import { checkAddressFree } from '../rules/address-status'
import type { Services } from '../services'
import { withUpdateEvent } from '../team/events'
import { changeFields } from '../team/operator-fields'

/** What is left out stays as it is. */
export interface Profile {
  name?: string | null
  /** As typed. */
  username?: string
  language?: string | null
  groups?: string[]
  fields?: Record<string, unknown>
  /** The operator vouches for the address, but not for credentials that were imported with it. */
  emailVerified?: boolean
}

/** It has no password, and gets no mail. Unless the address is verified, a mailed code comes before its first session. */
export async function createAccountFor(
  app: Services,
  tx: Tx,
  actor: Actor,
  email: string,
  { name = null, language = null, groups = [], fields = {}, ...profile }: Profile,
): Promise<Outcome<{ user: User }>> {
  const parsed =
    (await checkAddressAllowed(app.policy, email, { isNew: false })) ??
    (await checkAddressFree(tx, email)) ??
    parseFieldValues(app.config.fields, fields)
  if (!parsed.ok) return parsed
  const made = await makeAccount(app, tx, {
    email,
    name,
    language,
    username: profile.username,
    isChosen: true,
    passwordHash: null,
    fieldValues: toStored(parsed.values),
    unverifiedSince: profile.emailVerified ? null : new Date(),
  })
  if (!made.ok) return made
  await audit(tx, actor, 'user.create', made.user, profile.emailVerified ? 'verified' : undefined)
  for (const group of groups) {
    const added = await addToGroup(app, tx, actor, made.user, group)
    if (!added.ok) return added
  }
  return made
}

async function changeDetails(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  profile: Profile,
): Promise<Refusal | undefined> {
  const changes: string[] = []
  const named =
    profile.username === undefined ? undefined : await chooseUsername(tx, user.id, profile.username)
  if (named?.ok === false) return named
  if (named && named.username !== user.username) changes.push(`user name ${named.username}`)
  for (const detail of ['name', 'language'] as const) {
    if (profile[detail] === undefined || profile[detail] === user[detail]) continue
    await recordChange(tx, { user, strong: true }, detail, null)
    await updateUser(tx, user, { [detail]: profile[detail] })
    changes.push(detail)
  }
  if (profile.emailVerified && user.unverifiedSince) {
    await markVerified(app, tx, user, OPERATOR)
    changes.push('verified')
  }
  if (changes.length > 0) await audit(tx, actor, 'user.update', user, changes.join(', '))
  return undefined
}

export function changeProfile(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  profile: Profile,
): Promise<Outcome> {
  return withUpdateEvent(app, tx, user, async () => {
    if (profile.groups) await replaceGroups(app, tx, actor, user, profile.groups)
    return (
      (await changeDetails(app, tx, actor, user, profile)) ??
      changeFields(app, tx, actor, user, profile.fields ?? {})
    )
  })
}
