// Converts between a file's linked accounts and ours. They are stored even if their provider is not
// set up here yet.
import { providerOf, type LinkedAccount } from '../rows/linked-accounts'
import { tidyLine } from '~/input/name'
import { toIdentity, type Identity, type NewIdentity } from '~/accounts/sso/identities'
import { MICROSOFT, type Profile, type ProviderId } from '~/accounts/sso/provider'
import type { Settings } from '~/server/settings'

export type Issuers = Pick<Settings, 'GOOGLE_BASE_URL' | 'GITHUB_BASE_URL' | 'MICROSOFT_TENANT'>

const NAMES: Record<ProviderId, string> = {
  google: 'Google',
  github: 'GitHub',
  microsoft: 'Microsoft',
  oidc: 'OpenID Connect',
}
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/
/** All personal Microsoft accounts are in this tenant. */
const PERSONAL_TENANT = '9188040d-6c67-4c5b-b112-36a304b66dad'

type Who = Pick<Profile, 'issuer' | 'subject'>

/**
 * Finds the tenant too, since an id is unique only within it. A personal account's id has 16
 * digits, which Microsoft's tokens pad to a GUID.
 */
function atMicrosoft(given: string, ownTenant: string): Who | undefined {
  const [id = '', named = ownTenant] = given.toLowerCase().split('/').reverse()
  const personal = /^([\da-f]{4})([\da-f]{12})$/.exec(id)
  const oid = personal ? `00000000-0000-0000-${personal[1]}-${personal[2]}` : id
  const tenant = oid.startsWith('00000000-0000-0000-') ? PERSONAL_TENANT : named.toLowerCase()
  if (!GUID.test(tenant) || !GUID.test(oid)) return undefined
  return { issuer: `${MICROSOFT}/${tenant}/v2.0`, subject: `${tenant} ${oid}` }
}

function whoIs(
  id: ProviderId,
  { issuer, subject }: LinkedAccount,
  issuers: Issuers,
): Who | undefined {
  if (issuer && subject) return { issuer, subject }
  if (id === 'microsoft') return atMicrosoft(subject ?? '', issuers.MICROSOFT_TENANT)
  if (id === 'oidc' || !subject || !/^[\w.-]{1,255}$/.test(subject)) return undefined
  return {
    issuer: id === 'google' ? issuers.GOOGLE_BASE_URL : `${issuers.GITHUB_BASE_URL}/login/oauth`,
    subject,
  }
}

/** Returns undefined for a provider that we do not support, and for an id that identifies nobody. */
export function toImportedIdentity(
  link: LinkedAccount,
  email: string,
  issuers: Issuers,
): NewIdentity | undefined {
  const id = providerOf(link)
  const who = id && whoIs(id, link, issuers)
  if (!who) return undefined
  const provider = { id, name: tidyLine(link.name ?? '') ?? NAMES[id] }
  return toIdentity(provider, who, tidyLine(link.label ?? '') ?? email)
}

/** Converts an identity for the export. It stores no provider, so this finds the one that gives its id. */
export function toLinkedAccount(identity: Identity): LinkedAccount {
  const { providerName: name, issuer, subject, label } = identity
  const provider = (Object.keys(NAMES) as ProviderId[]).find(
    (id) => toIdentity({ id, name }, identity, label).id === identity.id,
  )
  return { provider: provider ?? name, issuer, subject, name, label }
}
