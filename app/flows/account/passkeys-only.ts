// Turns "passkeys only" on and off. An account without recovery codes gets them at that moment, and
// its owner has seen them on the page before.
import { listPasskeys } from '~/accounts/passkeys'
import { countRecoveryCodes, newRecoveryCodes, storeRecoveryCodes } from '~/accounts/recovery-codes'
import { updateUser } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { chargeOnce } from '~/db/ledger'
import { displayAddress } from '~/input/address'
import { endPending } from '~/verification/pending'
import { changeWayIn } from '../changes/change-way-in'
import { findOpenChange, type OpenChange } from '../rules/open-changes'
import { isPasskeyRequired, maySetUp } from '../rules/passkeys-only'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn, type Owner } from '../session'
import { emitSignedOut } from '../team/events'
import { viewRecoveryCodes, type RecoveryCodesView } from './recovery-codes'

export interface PasskeysOnlyPage {
  step: 'add-passkey' | 'use-passkey' | 'ready' | 'on'
  email: string
  isRequired: boolean
  codes: RecoveryCodesView
  /** With an authenticator, the recovery codes stay after passkeys only is turned off. */
  hasAuthenticator: boolean
  openChange?: OpenChange
}

export interface OfferedCodes {
  recoveryCodes: string[]
  /** Their hashes, sealed for this account and browser. The form that turns it on posts this. */
  offer?: string
}

const holderOf = ({ user }: Owner, { browser }: Visitor) => `passkeys only ${user.id} ${browser}`

export function viewPasskeysOnly(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<PasskeysOnlyPage>> {
  return app.db.read(async (tx) => {
    const signedIn = await checkSignedIn(app, tx, visitor, 'first-factor')
    if (!signedIn.ok) return signedIn
    const { user, session } = signedIn
    const page = {
      ok: true as const,
      email: displayAddress(user.email),
      isRequired: isPasskeyRequired(app, session),
      codes: await viewRecoveryCodes(tx, user.id),
      hasAuthenticator: !!user.authenticatorSince,
      openChange: await findOpenChange(tx, user.email, visitor),
    }
    if (page.isRequired && !session.passkeysOnly && !(await maySetUp(tx, session)))
      return { ...page, step: 'use-passkey' }
    const allowed = await checkSignedIn(app, tx, visitor, 'add-factor')
    if (!allowed.ok) return allowed
    if (session.passkeysOnly) return { ...page, step: 'on' }
    return { ...page, step: (await listPasskeys(tx, user.id)).length > 0 ? 'ready' : 'add-passkey' }
  })
}

/** Makes codes to show. It stores nothing, so someone who leaves the page leaves no codes behind. */
export async function offerRecoveryCodes(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<OfferedCodes>> {
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'add-factor'))
  if (!owner.ok) return owner
  const { codes, hashes } = newRecoveryCodes()
  const offer = app.keyring.sealWithTime(hashes.join(), holderOf(owner, visitor))
  return { ok: true, recoveryCodes: codes, offer }
}

/** Returns the hashes of the offered codes. An offer works once, so used codes never come back. */
async function takeOffer(
  app: Services,
  tx: Tx,
  offer: string,
  holder: string,
): Promise<string[] | undefined> {
  const hashes = app.keyring.openIfFresh(offer, holder, LIFETIMES.offeredCodes)?.split(',')
  return hashes && (await chargeOnce(tx, `offer ${hashes[0]}`, 'offer')) ? hashes : undefined
}

/** Turns it on. `offer` is empty for an account that keeps the codes that it has. */
export function turnOnPasskeysOnly(
  app: Services,
  visitor: Visitor,
  offer: string,
): Promise<Outcome> {
  return asOwner(app, visitor, 'add-factor', async (tx, owner) => {
    const { user, session } = owner
    const hashes = await takeOffer(app, tx, offer, holderOf(owner, visitor))
    const hasCodes = (await countRecoveryCodes(tx, user.id)) > 0
    const isPageCurrent = hasCodes ? !offer : !!hashes
    if (user.passkeysOnlySince || !isPageCurrent) return refuse('codes-not-kept')
    if ((await listPasskeys(tx, user.id)).length === 0) return refuse('last-passkey')
    return changeWayIn(app, tx, owner, visitor, 'passkeys-only-on', async () => {
      if (hashes) await storeRecoveryCodes(tx, user.id, hashes)
      await updateUser(tx, user, { passkeysOnlySince: new Date() })
      await endPending(tx, { subject: user.id })
      if (await app.sessions.end(tx, user.id, { except: session.id }))
        await emitSignedOut(app, tx, user, { everywhere: false })
      return { ok: true as const }
    })
  })
}

export function turnOffPasskeysOnly(app: Services, visitor: Visitor): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, owner) => {
    const { user, session } = owner
    if (!user.passkeysOnlySince) return { ok: true }
    if (isPasskeyRequired(app, session)) return refuse('passkey-required')
    return changeWayIn(app, tx, owner, visitor, 'passkeys-only-off', async () => {
      await updateUser(tx, user, { passkeysOnlySince: null })
      return { ok: true as const }
    })
  })
}
