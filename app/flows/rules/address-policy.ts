import { isDisabled, type User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import { accentIn, domainOf } from '~/input/address'
import type { Policy, Services } from '../services'

export function limitsDomains({ allowedDomains }: Policy): boolean {
  return allowedDomains.length > 0
}

export function isAllowed(policy: Policy, address: string): boolean {
  if (!limitsDomains(policy)) return true
  // Some mail servers read % and ! as a route to another domain: eve%evil.example@example.com.
  return policy.allowedDomains.includes(domainOf(address)) && !/[%!]|=\?/.test(address)
}

export function checkCanSignIn({ policy }: Services, user: User): Refusal | undefined {
  if (isDisabled(user)) return refuse('disabled')
  return isAllowed(policy, user.email) ? undefined : notAllowed(policy)
}

export function checkCanMail(policy: Policy, address: string): Refusal | undefined {
  const accent = policy.mailTakesAccents ? undefined : accentIn(address)
  return accent ? refuse('address-accent', { detail: accent }) : undefined
}

/** Checks the address against the operator's rules. It reads no account, so it reveals none. */
export async function checkAddressAllowed(
  policy: Policy,
  address: string,
  { isNew }: { isNew: boolean },
): Promise<Refusal | undefined> {
  if (!isAllowed(policy, address)) return notAllowed(policy)
  const refusal = checkCanMail(policy, address)
  if (refusal) return refusal
  if (!isNew || !policy.blockThrowawayDomains) return undefined

  const throwaway = (await import('mailchecker')).default.blacklist()
  const labels = domainOf(address).split('.')
  const listed = labels.some((_, index) => throwaway.has(labels.slice(index).join('.')))
  return listed ? refuse('address-throwaway') : undefined
}

function notAllowed({ allowedDomains }: Policy): Refusal {
  return refuse('address-not-allowed', { items: allowedDomains })
}

/** Checks that a form repeats a known address. A link scanner cannot do that. */
export function checkTypedAddress(address: string, typed?: string): Refusal | undefined {
  return typed === address ? undefined : refuse(typed ? 'address-mismatch' : 'address-empty')
}
