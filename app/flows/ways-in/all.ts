// Lists, snapshots, restores and erases every kind of way in at once.
import { listSnapshots } from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import type { Intersection } from '~/base/objects'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { wayInKey } from './keys'
import type { SavedWaysIn, WayIn, WayInKind } from './kind'
import { kinds, type KindName } from './kinds'

const kindNames = Object.keys(kinds) as KindName[]

export const storedWaysIn = kindNames.flatMap((name) => kinds[name].stored ?? [])

/** What a method returns for each kind, in one object. */
type Merged<Method extends 'snapshot' | 'export'> = Intersection<
  Awaited<ReturnType<(typeof kinds)[KindName][Method]>>
>

export type ExportedWaysIn = Merged<'export'>

export interface ListedWayIn
  extends WayIn, Pick<WayInKind, 'title' | 'changes' | 'isSecondFactor'> {
  kind: KindName
  key: string
}

export async function snapshotWaysIn(
  app: Services,
  tx: Tx,
  user: User,
): Promise<Merged<'snapshot'>> {
  const fields = {}
  for (const name of kindNames) Object.assign(fields, await kinds[name].snapshot(app, tx, user))
  return fields as Merged<'snapshot'>
}

export async function exportWaysIn(tx: Tx, user: User): Promise<ExportedWaysIn> {
  const fields = {}
  for (const name of kindNames) Object.assign(fields, await kinds[name].export(tx, user))
  return fields as ExportedWaysIn
}

export async function listWaysIn(
  tx: Tx,
  userId: string,
  snapshot: SavedWaysIn,
): Promise<ListedWayIn[]> {
  const all: ListedWayIn[] = []
  for (const kind of kindNames) {
    const { title, changes, isSecondFactor } = kinds[kind]
    for (const wayIn of await kinds[kind].list(tx, userId, snapshot))
      all.push({ ...wayIn, kind, title, changes, isSecondFactor, key: wayInKey(kind, wayIn.id) })
  }
  return all
}

/** Lists the ways in that the account has now. */
export async function listPresentWaysIn(app: Services, tx: Tx, user: User): Promise<ListedWayIn[]> {
  return listWaysIn(tx, user.id, await snapshotWaysIn(app, tx, user))
}

/** Returns those of `waysIn` that `others` lacks. */
export function missingFrom(others: ListedWayIn[], waysIn: ListedWayIn[]): ListedWayIn[] {
  return waysIn.filter((wayIn) => !others.some(({ key }) => key === wayIn.key))
}

/** Returns the snapshot without the ways in that `leaveOut` picks. */
export async function withoutWaysIn<Saved extends SavedWaysIn>(
  tx: Tx,
  userId: string,
  snapshot: Saved,
  leaveOut: (wayIn: ListedWayIn) => boolean,
): Promise<Saved> {
  const waysIn = (await listWaysIn(tx, userId, snapshot)).filter(leaveOut)
  return waysIn.reduce(
    (rest, { kind, id }) => ({ ...rest, ...kinds[kind].without(rest, id) }),
    snapshot,
  )
}

export async function restoreWaysIn(
  app: Services,
  tx: Tx,
  user: User,
  snapshot: SavedWaysIn,
): Promise<void> {
  for (const name of kindNames) await kinds[name].restore(app, tx, user, snapshot)
}

export async function removeAllWaysIn(app: Services, tx: Tx, user: User): Promise<void> {
  const now = await snapshotWaysIn(app, tx, user)
  await restoreWaysIn(app, tx, user, await withoutWaysIn(tx, user.id, now, () => true))
}

/** Erases the removed ways in that no open link would restore. Call it after removing one, or closing a link. */
export async function eraseRemovedWaysIn(app: Services, tx: Tx, userId: string): Promise<void> {
  const kept = (await listSnapshots(tx, userId)).map(({ snapshot }) => snapshot)
  for (const name of kindNames) await kinds[name].eraseRemoved(app, tx, userId, kept)
}
