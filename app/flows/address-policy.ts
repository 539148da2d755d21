import { userIdOf } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { accentIn, domainOf } from '~/input/address'
import { findPending } from '~/verification/pending'
import type { Policy } from './services'

export function isAllowed({ allowedDomains }: Policy, address: string): boolean {
  if (allowedDomains.length === 0) return true
  // Some mail servers read these as a route to another domain: eve%evil.example@example.com.
  return allowedDomains.includes(domainOf(address)) && !/[%!]|=\?/.test(address)
}

/** Looks at the address alone, so the answer says nothing about accounts. */
export async function checkAddressAllowed(
  policy: Policy,
  address: string,
  { isNew }: { isNew: boolean },
): Promise<Refusal | undefined> {
  if (!isAllowed(policy, address)) return notAllowed(policy)
  const accent = policy.mailTakesAccents ? undefined : accentIn(address)
  if (accent) return refuse('address-accent', { detail: accent })
  if (!isNew || !policy.blockThrowawayDomains) return undefined

  const throwaway = (await import('mailchecker')).default.blacklist()
  const labels = domainOf(address).split('.')
  const listed = labels.some((_, index) => throwaway.has(labels.slice(index).join('.')))
  return listed ? refuse('address-throwaway') : undefined
}

export function notAllowed({ allowedDomains }: Policy): Refusal {
  return refuse('address-not-allowed', { detail: allowedDomains.join(' or ') })
}

/**
 * Refuses an address that an account has, or has recently left and may still return to. `claimant`
 * is the account that asks, which may return to its own earlier address.
 */
export async function checkAddressFree(
  tx: Tx,
  address: string,
  claimant?: string | null,
): Promise<(Refusal & { heldUntil?: Date }) | undefined> {
  // Always run both queries, so that the time taken does not reveal an account.
  const owner = await userIdOf(tx, address)
  const undo = await findPending(tx, 'undo-email-change', { target: address })
  if (owner) return refuse('address-taken')
  return undo?.expiresAt && undo.subject !== claimant
    ? { ...refuse('address-taken'), heldUntil: undo.expiresAt }
    : undefined
}
