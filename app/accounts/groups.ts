import type { Tx, User } from '~/db/database'
import { insertAll } from '~/db/direct'
import { endOpenIdGrantsOutsideGroups } from './openid/grants'

/** Its members can use the console. */
export const ADMIN_GROUP = 'admin'

type Member = Pick<User, 'id' | 'email'>

export interface Group {
  name: string
  members: Member[]
  /** Set if a take-back can bring any back. */
  deletedMembers?: Member[]
}

/** In order of name. */
export async function groupsOf(tx: Tx, userId: string): Promise<string[]> {
  const rows = await tx.membership.findMany({ where: { userId } })
  return rows.map(({ groupName }) => groupName).sort()
}

function membershipId(groupName: string, userId: string): string {
  return `${groupName} ${userId}`
}

/** For groups that the accounts are not in yet. */
export function addNewGroups(tx: Tx, users: { id: string; groups: string[] }[]): Promise<void> {
  const rows = users.flatMap(({ id: userId, groups }) =>
    groups.map((groupName) => ({ id: membershipId(groupName, userId), groupName, userId })),
  )
  return insertAll(tx, 'Membership', rows)
}

export async function addMember(tx: Tx, groupName: string, userId: string): Promise<void> {
  const id = membershipId(groupName, userId)
  await tx.membership.upsert({ where: { id }, create: { id, groupName, userId }, update: {} })
}

/** False if the account was not a member. */
export async function removeMember(tx: Tx, groupName: string, userId: string): Promise<boolean> {
  const { count } = await tx.membership.deleteMany({
    where: { id: membershipId(groupName, userId) },
  })
  await endOpenIdGrantsOutsideGroups(tx, userId, await groupsOf(tx, userId))
  return count > 0
}

export async function hasMembers(tx: Tx, groupName: string): Promise<boolean> {
  return (
    (await tx.membership.findFirst({ where: { groupName, user: { deletedAt: null } } })) !== null
  )
}

/** Some of the members that are not disabled, in no order. */
export function listActiveMembers(tx: Tx, groupName: string, most: number): Promise<User[]> {
  return tx.$queryRaw<User[]>`
    SELECT u.* FROM "Membership" m JOIN "User" u ON u.id = m."userId"
    WHERE m."groupName" = ${groupName} AND u."deletedAt" IS NULL AND u."disabledAt" IS NULL
    LIMIT ${most}`
}

/** All groups with their members, or only the one named. */
export async function listGroups(tx: Tx, only?: string): Promise<Group[]> {
  const rows = await tx.$queryRaw<(Member & { name: string; deletedEmail: string | null })[]>`
    SELECT m."groupName" AS name, u.id, u.email, u."deletedEmail"
    FROM "Membership" m JOIN "User" u ON u.id = m."userId"
    WHERE ${only ?? ''} IN ('', m."groupName")
    ORDER BY m."groupName", u.email`
  const groups = new Map<string, Group>()
  for (const { name, id, email, deletedEmail } of rows) {
    const group = groups.get(name) ?? { name, members: [] }
    groups.set(name, group)
    if (deletedEmail) (group.deletedMembers ??= []).push({ id, email: deletedEmail })
    else group.members.push({ id, email })
  }
  return [...groups.values()]
}

/** By account id, for a page of accounts. */
export async function groupsOfEach(tx: Tx, userIds: string[]): Promise<Map<string, string[]>> {
  const groups = new Map(userIds.map((id) => [id, [] as string[]]))
  if (userIds.length === 0) return groups
  for (const { userId, groupName } of await tx.membership.findMany({
    where: { userId: { in: userIds } },
  }))
    groups.get(userId)?.push(groupName)
  for (const names of groups.values()) names.sort()
  return groups
}

export async function setGroups(tx: Tx, userId: string, names: string[]): Promise<void> {
  await tx.membership.deleteMany({ where: { userId, groupName: { notIn: names } } })
  for (const name of names) await addMember(tx, name, userId)
  await endOpenIdGrantsOutsideGroups(tx, userId, names)
}
