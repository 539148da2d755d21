// Which accounts take only a passkey or a recovery code, and who must set that up.
import { listPasskeys } from '~/accounts/passkeys'
import type { Session } from '~/accounts/sessions'
import type { User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { sql } from '~/db/sql'
import { withQuery } from '~/input/redirect'
import type { Services } from '../services'
import { isKeyOf } from '../ways-in/keys'

type Member = Pick<Session, 'groups'>

export function isPasskeyRequired(
  { policy: { passkeyFor } }: Services,
  { groups }: Member,
): boolean {
  return passkeyFor === 'all' || groups.some((name) => passkeyFor.includes(name))
}

/**
 * By its owner's choice, or because it must have a passkey and has one. Given just an address, it
 * takes as long without an account.
 */
export async function isPasskeysOnly(
  { policy: { passkeyFor } }: Services,
  tx: Tx,
  { email, passkeysOnlySince }: { email: string } & Partial<Pick<User, 'passkeysOnlySince'>>,
): Promise<boolean> {
  if (passkeyFor.length > 0) {
    const memberships =
      passkeyFor === 'all' ? undefined : { some: { groupName: { in: passkeyFor } } }
    const required = { memberships, passkeys: { some: { removedAt: null } } }
    const where = { email, OR: [{ passkeysOnlySince: { not: null } }, required] }
    return (await tx.user.count({ where })) > 0
  }
  if (passkeysOnlySince !== undefined) return !!passkeysOnlySince
  const [row] = await tx.$direct.query<{ id: string | null }>(sql`
    SELECT (SELECT id FROM "User" WHERE email = ${email} AND "passkeysOnlySince" IS NOT NULL) AS id`)
  return !!row?.id
}

/** For a password, a mailed code or link, and an outside provider. */
export async function refuseIfPasskeysOnly(
  app: Services,
  tx: Tx,
  account: Parameters<typeof isPasskeysOnly>[2],
): Promise<Refusal | undefined> {
  return (await isPasskeysOnly(app, tx, account)) ? refuse('passkeys-only') : undefined
}

/** Setting it up ends every other session, so none from a password is left afterwards. */
export function lacksPasskeysOnly(
  app: Services,
  session: Member & Pick<Session, 'passkeysOnly'>,
): boolean {
  return !session.passkeysOnly && isPasskeyRequired(app, session)
}

/** Once the account has a passkey, an older session must not add its own or see recovery codes. */
export async function maySetUp(tx: Tx, { user, waysIn, proof }: Session): Promise<boolean> {
  if (proof === 'recovery-code' || waysIn.some((key) => isKeyOf('passkey', key))) return true
  return (await listPasskeys(tx, user.id)).length === 0
}

/** Call it after removing a passkey. */
export async function checkPasskeyLeft(
  app: Services,
  tx: Tx,
  session: Session,
): Promise<Refusal | undefined> {
  if (!session.passkeysOnly && !isPasskeyRequired(app, session)) return undefined
  return (await listPasskeys(tx, session.user.id)).length > 0 ? undefined : refuse('last-passkey')
}

const PASSKEYS_ONLY_PAGE = '/passkeys-only'

export function passkeysOnlyPage(next: string | null): string {
  return next?.startsWith(PASSKEYS_ONLY_PAGE)
    ? next
    : withQuery(PASSKEYS_ONLY_PAGE, { redirectTo: next })
}
