import { describeDevice } from '~/accounts/device'
import { recordChange } from '~/accounts/earlier-values'
import {
  findPasskey,
  listPasskeys,
  removePasskeys,
  storePasskey,
  updatePasskey,
} from '~/accounts/passkeys'
import { findUser } from '~/accounts/users'
import { spendChallenge } from '~/accounts/webauthn'
import { refuse, type Outcome } from '~/base/outcome'
import { withoutIsolates } from '~/i18n/translator'
import { openSession } from './admit'
import { checkSecondFactorLeft, countAsPassed } from './joining/second-factor-policy'
import { changeWayIn } from './recovery/change-way-in'
import type { Services, Step, Visitor } from './services'
import { asOwner, checkSignedIn } from './session'
import { keyOf } from './ways-in/kind'

const MAX_PASSKEYS = 20

/** The browser's WebAuthn response. Only its id is read before it is verified. */
export interface Credential {
  id: string
}

type Added = Outcome<{ sessionToken?: string }>

/** `confirm` is a sign-in to the account that is signed in already, so it offers only its passkeys. */
export async function passkeyOptions(
  app: Services,
  visitor: Visitor,
  to: 'add' | 'sign-in' | 'confirm',
): Promise<Outcome<{ options: object }>> {
  if (to === 'sign-in')
    return { ok: true, options: await app.webauthn.signInOptions(visitor.browser) }
  const need = to === 'add' ? 'add-factor' : 'first-factor'
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, need))
  if (!owner.ok) return owner
  const existing = await app.db.read((tx) => listPasskeys(tx, owner.user.id))
  if (to === 'confirm')
    return { ok: true, options: await app.webauthn.signInOptions(visitor.browser, existing) }
  if (existing.length >= MAX_PASSKEYS) return refuse('passkey-limit', { count: MAX_PASSKEYS })
  return {
    ok: true,
    options: await app.webauthn.registrationOptions(owner.user, existing, visitor.browser),
  }
}

export async function addPasskey(
  app: Services,
  visitor: Visitor,
  credential: Credential,
  name: string | null,
): Promise<Added> {
  const asking = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'add-factor'))
  if (!asking.ok) return asking
  const checked = await app.webauthn.checkRegistration(credential, asking.user.id, visitor.browser)
  if (!checked.ok) return checked

  return asOwner(app, visitor, 'add-factor', async (tx, owner): Promise<Added> => {
    const added = await changeWayIn(app, tx, owner, visitor, 'passkey-added', async () => {
      const userId = owner.user.id
      if ((await listPasskeys(tx, userId)).length >= MAX_PASSKEYS)
        return refuse('passkey-limit', { count: MAX_PASSKEYS })
      const passkey = {
        ...checked.key,
        userId,
        name: name ?? withoutIsolates(describeDevice(visitor.userAgent, visitor.t)),
      }
      const stored =
        (await spendChallenge(tx, checked.challenge)) && (await storePasskey(tx, passkey))
      return stored ? { ok: true as const } : refuse('passkey-refused')
    })
    const key = keyOf('passkey', checked.key.id)
    return added.ok ? { ok: true, ...(await countAsPassed(app, tx, owner.session, key)) } : added
  })
}

export function renamePasskey(
  app: Services,
  visitor: Visitor,
  id: string,
  name: string | null,
): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user, session }) => {
    const [passkey] = await listPasskeys(tx, user.id, [id])
    const renamed = { name: name ?? visitor.t('passkey.defaultName') }
    if (!passkey || !(await updatePasskey(tx, passkey, renamed))) return refuse('passkey-unknown')
    await recordChange(tx, session, `passkey ${id}`, passkey.name)
    return { ok: true }
  })
}

export function removePasskey(app: Services, visitor: Visitor, id: string): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', (tx, owner) =>
    changeWayIn(app, tx, owner, visitor, 'passkey-removed', async () => {
      if (!(await removePasskeys(tx, owner.user.id, id))) return refuse('passkey-unknown')
      return (await checkSecondFactorLeft(app, tx, owner.session)) ?? { ok: true as const }
    }),
  )
}

/** The device has verified its user, so a passkey is both factors. */
export async function signInWithPasskey(
  app: Services,
  visitor: Visitor,
  credential: Credential,
  redirectTo: string | null,
): Promise<Step> {
  const passkey = await app.db.read((tx) => findPasskey(tx, credential.id))
  if (!passkey) return refuse('passkey-unknown')
  const checked = await app.webauthn.checkSignIn(credential, passkey, visitor.browser)
  if (!checked.ok) return checked
  const owner = await app.db.read((tx) => findUser(tx, { id: passkey.userId }))

  return app.db.write(
    async (tx) => {
      if (!(await spendChallenge(tx, checked.challenge))) return refuse('passkey-refused')
      const stillThere = await updatePasskey(tx, passkey, {
        counter: checked.counter,
        lastUsedAt: new Date(),
      })
      const user = stillThere && (await findUser(tx, { id: passkey.userId }))
      if (!user) return refuse('passkey-unknown')
      const waysIn = [keyOf('passkey', passkey.id)]
      return openSession(app, tx, user, visitor, { way: 'signed-in-passkey', waysIn, redirectTo })
    },
    { lock: owner?.email },
  )
}

/** Signs in again to the account that is signed in. Another account's passkey is refused. */
export async function confirmWithPasskey(
  app: Services,
  visitor: Visitor,
  credential: Credential,
  redirectTo: string | null,
): Promise<Step> {
  const refusal = await app.db.read(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, 'first-factor')
    if (!owner.ok) return owner
    const passkey = await findPasskey(tx, credential.id)
    return passkey && passkey.userId !== owner.user.id ? refuse('passkey-other-account') : undefined
  })
  return refusal ?? signInWithPasskey(app, visitor, credential, redirectTo)
}
