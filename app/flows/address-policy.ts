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

/** Judged by the address alone, so the answer says nothing about accounts. */
export async function objectionToAddress(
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
 * What stands in the way of taking an address: an account that has it, or one that has left it
 * and may yet come back. `claimant` may return to an address of its own.
 */
export async function obstacleTo(
  tx: Tx,
  address: string,
  claimant?: string | null,
): Promise<{ heldUntil?: Date } | undefined> {
  // Both are asked every time, so that the time taken tells nothing.
  const owner = await userIdOf(tx, address)
  const undo = await findPending(tx, 'undo-email-change', { target: address })
  if (owner) return {}
  return undo?.expiresAt && undo.subject !== claimant ? { heldUntil: undo.expiresAt } : undefined
}
