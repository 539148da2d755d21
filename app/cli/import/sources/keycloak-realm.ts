// Reads what a Keycloak realm says about its users: the roles that they inherit, and whom it trusts.
import { isYes } from '../rows/cells'
import { checksAddresses } from '../rows/linked-accounts'
import type { SourceRecord } from '../rows/record'

/** Maps a group's path or a role's name to the roles that come with it. */
type Inherited = Map<string, string[]>

const inheritedByRealm = new WeakMap<SourceRecord, Inherited>()

/** Lists a holder's roles. A client's role starts with a line break, so that it can be dropped later. */
function rolesIn(holder: SourceRecord, realmRoles: string, clientRoles: string): string[] {
  const clients = holder.part(clientRoles)
  const ofClients = clients.columns.flatMap((client) =>
    clients.strings(client).map((role) => `\n${client}\n${role}`),
  )
  return [...holder.strings(realmRoles), ...ofClients]
}

function readInherited(realm: SourceRecord): Inherited {
  const inherited: Inherited = new Map()
  function addGroup(group: SourceRecord, parentPath: string, ofParent: string[]): void {
    const path = group.text('path') ?? `${parentPath}/${group.text('name')}`
    const roles = [...ofParent, ...rolesIn(group, 'realmRoles', 'clientRoles')]
    inherited.set(path, roles)
    for (const child of group.list('subGroups')) addGroup(child, path, roles)
  }
  function addRoles(roles: SourceRecord[], prefix = ''): void {
    for (const role of roles)
      inherited.set(prefix + role.text('name'), rolesIn(role.part('composites'), 'realm', 'client'))
  }
  for (const group of realm.list('groups')) addGroup(group, '', [])
  addRoles(realm.list('roles.realm'))
  const clients = realm.part('roles.client')
  for (const client of clients.columns) addRoles(clients.list(client), `\n${client}\n`)
  return inherited
}

/**
 * Lists the user's groups and realm roles, and the roles that come by a group, its parents or a
 * composite.
 */
export function listRoles(user: SourceRecord, realm?: SourceRecord): string[] {
  if (realm && !inheritedByRealm.has(realm)) inheritedByRealm.set(realm, readInherited(realm))
  const inherited = realm && inheritedByRealm.get(realm)
  const paths = user.strings('groups').map((path) => path.replace(/^\/?/, '/'))
  const all = new Set([...paths, ...rolesIn(user, 'realmRoles', 'clientRoles')])
  // A set's loop also visits what is added during it.
  for (const name of all) for (const role of inherited?.get(name) ?? []) all.add(role)
  return [...all].filter((name) => !/^(\n|default-roles-|offline_access$|uma_auth)/.test(name))
}

/** Whether Keycloak may have called an address verified only because this provider reported it. */
export function mayTrustBlindly(alias = '', realm?: SourceRecord): boolean {
  const provider = realm?.list('identityProviders').find((one) => one.is('alias', alias))
  if (checksAddresses(provider?.text('providerId') ?? alias)) return false
  return !provider || isYes(provider.text('trustEmail'))
}
