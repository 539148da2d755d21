// Linking an identity to an account whose owner is signed in, and unlinking it.
import { markRemoved } from '~/accounts/removable'
import {
  findHolderId,
  findLinkedUser,
  listIdentities,
  storeIdentity,
  type NewIdentity,
} from '~/accounts/sso/identities'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { changeWayIn } from '../changes/change-way-in'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn, type Owner } from '../session'

export const LINKED_PAGE = '/account/linked?done=linked'

export interface LinkQuestion {
  email: string
  /** Missing if no identity waits in this browser. */
  waiting?: { id: string; providerName: string; label: string }
}

export async function linkIdentity(
  app: Services,
  tx: Tx,
  owner: Owner,
  visitor: Visitor,
  identity: NewIdentity,
): Promise<Outcome> {
  const { id } = owner.user
  const detail = identity.providerName
  const linked = await findLinkedUser(tx, identity)
  if (linked) return linked.id === id ? { ok: true } : refuse('provider-taken', { detail })
  if (((await findHolderId(tx, identity)) ?? id) !== id) return refuse('provider-held', { detail })
  if ((await listIdentities(tx, id)).length >= ACCOUNT.linkedAccounts)
    return refuse('provider-limit')
  const store = async (): Promise<Outcome> => {
    await storeIdentity(tx, id, identity)
    return { ok: true }
  }
  const named = { provider: identity.providerName, label: identity.label }
  return changeWayIn(app, tx, owner, visitor, 'provider-linked', store, named)
}

export function viewLinkQuestion(app: Services, visitor: Visitor): Promise<Outcome<LinkQuestion>> {
  return app.db.read(async (tx) => {
    const step = await app.ssoSteps.find(tx, { kind: 'identity', browser: visitor.browser })
    const owner = await checkSignedIn(app, tx, visitor, step ? 'recent' : 'signed-in')
    if (!owner.ok) return owner
    const waiting = step && {
      id: step.id,
      providerName: step.identity.providerName,
      label: step.identity.label,
    }
    return { ok: true, email: displayAddress(owner.user.email), waiting }
  })
}

export function confirmLink(app: Services, visitor: Visitor, id: string): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, owner) => {
    const step = await app.ssoSteps.find(tx, { id, kind: 'identity', browser: visitor.browser })
    if (!step) return refuse('unknown')
    await app.ssoSteps.delete(tx, step)
    return linkIdentity(app, tx, owner, visitor, step.identity)
  })
}

/** "Not now". */
export async function declineLink(app: Services, { browser }: Visitor): Promise<Outcome> {
  await app.db.write((tx) => app.ssoSteps.forgetIdentities(tx, browser))
  return { ok: true }
}

/** The last one can go too: every account can sign in by mail. */
export function unlinkIdentity(app: Services, visitor: Visitor, id: string): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', (tx, owner) =>
    changeWayIn(app, tx, owner, visitor, 'provider-unlinked', async () =>
      (await markRemoved(tx, 'Identity', owner.user.id, id))
        ? { ok: true as const }
        : refuse('not-found'),
    ),
  )
}
