// Adding, renaming and removing passkeys.
import { describeDevice } from '~/accounts/device'
import { recordChange } from '~/accounts/earlier-values'
import { listPasskeys, storePasskey, updatePasskey } from '~/accounts/passkeys'
import { markRemoved } from '~/accounts/removable'
import { spendChallenge } from '~/accounts/webauthn'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import { withoutIsolates } from '~/i18n/translator'
import type { Credential } from '../admission/passkeys'
import { changeWayIn } from '../changes/change-way-in'
import { checkPasskeyLeft } from '../rules/passkeys-only'
import { checkSecondFactorLeft } from '../rules/second-factor-policy'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn } from '../session'
import { wayInKey } from '../ways-in/keys'
import { countAsPassed } from './factor-added'

type Added = Outcome<{ sessionToken?: string }>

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
      if ((await listPasskeys(tx, userId)).length >= ACCOUNT.passkeys)
        return refuse('passkey-limit', { count: ACCOUNT.passkeys })
      const passkey = {
        ...checked.key,
        userId,
        name: name ?? withoutIsolates(describeDevice(visitor.userAgent, visitor.t)),
      }
      const stored =
        (await spendChallenge(tx, checked.challenge)) && (await storePasskey(tx, passkey))
      return stored ? { ok: true as const } : refuse('passkey-refused')
    })
    const key = wayInKey('passkey', checked.key.id)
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
      if (!(await markRemoved(tx, 'Passkey', owner.user.id, id))) return refuse('passkey-unknown')
      return (
        (await checkPasskeyLeft(app, tx, owner.session)) ??
        (await checkSecondFactorLeft(app, tx, owner.session)) ?? { ok: true as const }
      )
    }),
  )
}
