// Linked accounts in a file. They are stored even while their provider is not set up here.
import { providerOf, type Link } from '../rows/links'
import { tidyLine } from '~/input/name'
import { toIdentity, type Identity, type NewIdentity } from '~/accounts/sso/identities'
import { MICROSOFT, type Profile, type ProviderId } from '~/accounts/sso/provider'

/** From the settings. */
export interface Issuers {
  googleUrl: string
  gitHubUrl: string
  microsoftTenant: string
}

const NAMES: Record<ProviderId, string> = {
  google: 'Google',
  github: 'GitHub',
  microsoft: 'Microsoft',
  oidc: 'OpenID Connect',
}
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/
/** All personal Microsoft accounts are in this one. */
const PERSONAL_TENANT = '9188040d-6c67-4c5b-b112-36a304b66dad'

type Who = Pick<Profile, 'issuer' | 'subject'>

/** An id is unique only within its tenant. A personal account's has 16 digits, and its tokens pad them. */
function atMicrosoft(given: string, ownTenant: string): Who | undefined {
  const [id = '', named = ownTenant] = given.toLowerCase().split('/').reverse()
  const personal = /^([\da-f]{4})([\da-f]{12})$/.exec(id)
  const oid = personal ? `00000000-0000-0000-${personal[1]}-${personal[2]}` : id
  const tenant = oid.startsWith('00000000-0000-0000-') ? PERSONAL_TENANT : named.toLowerCase()
  if (!GUID.test(tenant) || !GUID.test(oid)) return undefined
  return { issuer: `${MICROSOFT}/${tenant}/v2.0`, subject: `${tenant} ${oid}` }
}

function whoIs(id: ProviderId, { issuer, subject }: Link, issuers: Issuers): Who | undefined {
  if (issuer && subject) return { issuer, subject }
  if (id === 'microsoft') return atMicrosoft(subject ?? '', issuers.microsoftTenant)
  if (id === 'oidc' || !subject || !/^[\w.-]{1,255}$/.test(subject)) return undefined
  return {
    issuer: id === 'google' ? issuers.googleUrl : `${issuers.gitHubUrl}/login/oauth`,
    subject,
  }
}

/** Undefined for a provider that we do not have, and for an id that does not tell whose it is. */
export function toImportedIdentity(
  link: Link,
  email: string,
  issuers: Issuers,
): NewIdentity | undefined {
  const id = providerOf(link)
  const who = id && whoIs(id, link, issuers)
  if (!who) return undefined
  const provider = { id, name: tidyLine(link.name ?? '') ?? NAMES[id] }
  return toIdentity(provider, who, tidyLine(link.label ?? '') ?? email)
}

/** The row does not name its provider, but its id is made from that. */
export function toLink(identity: Identity): Link {
  const { providerName: name, issuer, subject, label } = identity
  const provider = (Object.keys(NAMES) as ProviderId[]).find(
    (id) => toIdentity({ id, name }, identity, label).id === identity.id,
  )
  return { provider: provider ?? name, issuer, subject, name, label }
}
