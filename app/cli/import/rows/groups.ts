// Turns another system's roles and groups into the names of our groups.
import { memoize } from '~/base/memoize'
import { withoutAccents } from '~/input/accents'
import { parseGroup } from '~/input/group'
import type { Values } from './columns'
import { listOf } from './record'

const MOST_NAMES_KEPT = 10_000

/** Holds the option `--group`. It maps a `roleKey` to a group, or to null to leave the role out. */
export type GroupNames = Map<string, string | null>

/** Gives "/Staff" and "staff" the same key, since they are one role. */
export function roleKey(role: string): string {
  return role.trim().replace(/^\//, '').toLowerCase()
}

/** "/Sales/Île de France" becomes "sales.ile-de-france". Letters that are not Latin give no name. */
export const toGroupName = memoize(MOST_NAMES_KEPT, (role: string): string | undefined => {
  const key = roleKey(role)
  const changed = withoutAccents(key)
    .replace(/\s+/g, ' ')
    .replace(/ ?\/ ?/g, '.')
    .replace(/['’]/g, '')
    .replace(/[^\p{L}\p{N}_.]+/gu, '-')
    .replace(/^[-_.]+|-$/g, '')
  return parseGroup(key) ?? parseGroup(changed)
})

/** Lists the row's roles as the file spells them. */
export function rolesOf(values: Values): string[] {
  return [...listOf(values.groups), ...(values.foreignGroups ?? [])].filter(Boolean)
}

export function readGroups(
  values: Values,
  chosen?: GroupNames,
): { names: string[]; leftOut: boolean } {
  const names = rolesOf(values).map((role) =>
    chosen?.has(roleKey(role)) ? chosen.get(roleKey(role)) : toGroupName(role),
  )
  return {
    names: [...new Set(names.flatMap((name) => name ?? []))],
    leftOut: names.includes(undefined),
  }
}
