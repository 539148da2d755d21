// What a realm of Keycloak says about its users: the roles that they inherit, and whom it trusts.
import { isYes } from '../rows/cells'
import { checksAddresses } from '../rows/links'
import type { SourceRecord } from '../rows/record'

/** By a group's path or a role's name: what its members or holders get too. */
type Inherited = Map<string, string[]>

const inheritedByRealm = new WeakMap<SourceRecord, Inherited>()

/** A client's role is only passed through, and its name starts with a line break to mark it. */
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

/** The user's groups and realm roles, with the roles that come by a group, its parents or a composite. */
export function listRoles(user: SourceRecord, realm?: SourceRecord): string[] {
  if (realm && !inheritedByRealm.has(realm)) inheritedByRealm.set(realm, readInherited(realm))
  const inherited = realm && inheritedByRealm.get(realm)
  const paths = user.strings('groups').map((path) => path.replace(/^\/?/, '/'))
  const all = new Set([...paths, ...rolesIn(user, 'realmRoles', 'clientRoles')])
  // A set's loop also visits what is added during it.
  for (const name of all) for (const role of inherited?.get(name) ?? []) all.add(role)
  return [...all].filter((name) => !/^(\n|default-roles-|offline_access$|uma_auth)/.test(name))
}

/** With "Trust Email", Keycloak calls an address verified because this provider has named it. */
export function mayTrustBlindly(alias = '', realm?: SourceRecord): boolean {
  const provider = realm?.list('identityProviders').find((one) => one.is('alias', alias))
  if (checksAddresses(provider?.text('providerId') ?? alias)) return false
  return !provider || isYes(provider.text('trustEmail'))
}
