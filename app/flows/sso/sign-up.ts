import { storeIdentity, type NewIdentity } from '~/accounts/sso/identities'
import type { User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { checkCanSignUp } from '../joining/signup-policy'
import type { Services, Visitor } from '../services'
import { registerAccount } from '../signup'

/** Makes an account without a password for a proved address, and links the identity if one is given. */
export async function registerAfterProvider(
  app: Services,
  tx: Tx,
  { email, name, identity }: { email: string; name: string | null; identity?: NewIdentity },
  visitor: Visitor,
): Promise<Outcome<{ user: User }>> {
  const created =
    (await checkCanSignUp(app, tx, email)) ??
    (await registerAccount(app, tx, { email, name, passwordHash: null }, visitor))
  if (created.ok && identity) await storeIdentity(tx, created.user.id, identity)
  return created
}
