// Tells which accounts take only a passkey or a recovery code, and who must set that up.
import { listPasskeys } from '~/accounts/passkeys'
import type { Session } from '~/accounts/sessions'
import type { User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { sql } from '~/db/sql'
import { journeyUrl } from '~/input/journey'
import type { Site } from '~/input/redirect'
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
 * Tells whether an account takes only passkeys: because its owner chose so, or because it must have
 * one and has one. Given just an address, it takes equally long with and without an account.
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

/** Refuses a password, a mailed code or link, or a provider if the account takes only passkeys. */
export async function refuseIfPasskeysOnly(
  app: Services,
  tx: Tx,
  account: Parameters<typeof isPasskeysOnly>[2],
): Promise<Refusal | undefined> {
  return (await isPasskeysOnly(app, tx, account)) ? refuse('passkeys-only') : undefined
}

/** Tells whether the session's account must still turn on passkeys only. */
export function lacksPasskeysOnly(
  app: Services,
  session: Member & Pick<Session, 'passkeysOnly'>,
): boolean {
  return !session.passkeysOnly && isPasskeyRequired(app, session)
}

/**
 * Tells whether a session may set up passkeys only. Once the account has a passkey, a session that
 * did not use it must not add its own or see the recovery codes.
 */
export async function maySetUp(tx: Tx, { user, waysIn, proof }: Session): Promise<boolean> {
  if (proof === 'recovery-code' || waysIn.some((key) => isKeyOf('passkey', key))) return true
  return (await listPasskeys(tx, user.id)).length === 0
}

/** Refuses if a removal has left the account without a passkey that it needs. */
export async function checkPasskeyLeft(
  app: Services,
  tx: Tx,
  session: Session,
): Promise<Refusal | undefined> {
  if (!session.passkeysOnly && !isPasskeyRequired(app, session)) return undefined
  return (await listPasskeys(tx, session.user.id)).length > 0 ? undefined : refuse('last-passkey')
}

const PASSKEYS_ONLY_PAGE = '/passkeys-only'

export function passkeysOnlyPage(site: Site, next: string | null): string {
  return next?.startsWith(PASSKEYS_ONLY_PAGE)
    ? next
    : journeyUrl(site, PASSKEYS_ONLY_PAGE, { redirectTo: next })
}
