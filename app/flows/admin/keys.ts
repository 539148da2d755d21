import { isInGrace, listKeys, scopesOf, type ApiKey, type Scope } from '~/accounts/api-keys'
import { LIFETIMES } from '~/base/limits'
import { refuseOperator, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { issueKey, parseGraceHours, replaceKey, revokeKey } from './manage-keys'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'

export interface KeyItem extends Pick<
  ApiKey,
  'id' | 'name' | 'createdAt' | 'revokedAt' | 'lastUsedAt'
> {
  scopes: Scope[]
  /** Set while the key from before a rotation still works. */
  previousUntil: Date | null
}

/** A key that was just made. Only its hash is stored. */
export interface NewKey {
  name: string
  key: string
}

const GONE = refuseOperator('That key has been revoked.')

async function findKeyInUse(tx: Tx, id: string): Promise<ApiKey | undefined> {
  return (await listKeys(tx)).find((key) => key.id === id && !key.revokedAt)
}

/** Newest first. */
export async function viewKeys(app: Services): Promise<KeyItem[]> {
  return (await app.db.read(listKeys)).toReversed().map((key) => {
    const { id, name, createdAt, revokedAt, lastUsedAt } = key
    const previousUntil = !revokedAt && isInGrace(key) ? key.previousUntil : null
    return { id, name, scopes: scopesOf(key), createdAt, revokedAt, lastUsedAt, previousUntil }
  })
}

export function createKeyAsAdmin(
  app: Services,
  visitor: Visitor,
  name: string | null,
  scopes: Scope[],
): Promise<Outcome<NewKey>> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome<NewKey>> => {
    if (!name) return refuseOperator('Give the key a name.', 'name')
    if (scopes.length === 0) return refuseOperator('Choose at least one thing that the key may do.')
    return { ok: true, name, key: (await issueKey(tx, actor, name, scopes)).key }
  })
}

export function rotateKeyAsAdmin(
  app: Services,
  visitor: Visitor,
  id: string,
  typedHours: string,
): Promise<Outcome<NewKey>> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome<NewKey>> => {
    const hours = parseGraceHours(typedHours.trim() || '0')
    if (hours === undefined)
      return refuseOperator(
        `Give a whole number from 0 to ${LIFETIMES.keyGraceHours}.`,
        'graceHours',
      )
    const present = await findKeyInUse(tx, id)
    return present
      ? { ok: true, name: present.name, key: await replaceKey(tx, actor, present, hours) }
      : GONE
  })
}

export function revokeKeyAsAdmin(app: Services, visitor: Visitor, id: string): Promise<Outcome> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome> => {
    const key = await findKeyInUse(tx, id)
    if (!key) return GONE
    await revokeKey(tx, actor, key)
    return { ok: true }
  })
}
