import { describeActor, listActivity } from '~/accounts/activity'
import { groupsOf } from '~/accounts/groups'
import { listConnectedApps, type ConnectedApp } from '~/accounts/openid/grants'
import type { User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import { pick } from '~/base/objects'
import type { Tx } from '~/db/database'
import { describeActivity } from '~/i18n/descriptions'
import type { Translator } from '~/i18n/translator'
import { asProperty, valuesOf } from '~/input/fields/values'
import type { Services } from '../services'
import { exportWaysIn, type ExportedWaysIn } from '../ways-in/all'
import { listOpenChanges, type OpenChanges } from './open-changes'

/** All that is kept about a person, except hashes and keys. */
export interface Account
  extends
    Pick<User, 'id' | 'email' | 'name' | 'username' | 'language' | 'createdAt' | 'importedAt'>,
    Pick<User, 'deletedAt' | 'disabledAt' | 'disabledUntil' | 'unverifiedSince'>,
    ExportedWaysIn {
  fields?: FieldValues
  groups: string[]
  connectedApps: ConnectedApp[]
  sessions: {
    id: string
    device: string
    ip: string
    createdAt: Date
    lastUsedAt: Date
    boundAt?: Date
  }[]
  activity: { id: string; description: string; device: string; ip: string; createdAt: Date }[]
  /** The changes that a take-back link can still undo. */
  openChanges: OpenChanges[]
}

export async function describeAccount(
  app: Services,
  tx: Tx,
  user: User,
  t: Translator,
  mostActivity?: number,
  mostSessions?: number,
): Promise<Account> {
  const { id } = user
  const sessions = await app.sessions.list(tx, id, mostSessions)
  const activity = await listActivity(tx, id, mostActivity)
  return {
    ...pick(user, 'id', 'email', 'name', 'username', 'language', 'createdAt', 'importedAt'),
    ...pick(user, 'deletedAt', 'disabledAt', 'disabledUntil', 'unverifiedSince'),
    ...asProperty(valuesOf(app.config.fields, user.fieldValues)),
    groups: await groupsOf(tx, id),
    ...(await exportWaysIn(tx, user)),
    connectedApps: await listConnectedApps(tx, id),
    sessions: sessions.map(({ id, userAgent, ip, createdAt, lastUsedAt, boundAt }) => {
      const device = describeActor({ userAgent, ip }, t)
      return { id, device, ip, createdAt, lastUsedAt, boundAt: boundAt ?? undefined }
    }),
    activity: activity.map(({ id, kind, userAgent, ip, createdAt }) => {
      const description = describeActivity(t, kind)
      return { id, description, device: describeActor({ userAgent, ip }, t), ip, createdAt }
    }),
    openChanges: await listOpenChanges(tx, id, t),
  }
}
