// The password form that follows a typed signup or reset code.
import { refuse, type Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import { hashNewPassword } from './passwords'
import type { Services, Step, Visitor } from './services'
import { stories } from './stories'

export interface GrantQuery {
  purpose: 'signup' | 'reset'
  id?: string
}

export async function viewGrant(
  app: Services,
  { browser }: Visitor,
  query: GrantQuery,
): Promise<Outcome<{ id: string; target: string }>> {
  const grant = await app.db.read((tx) => app.grants.find(tx, { ...query, browser }))
  return grant
    ? { ok: true, id: grant.id, target: displayAddress(grant.target) }
    : refuse('expired')
}

export async function choosePasswordByGrant(
  app: Services,
  visitor: Visitor,
  query: GrantQuery,
  { password, name }: { password: string; name: string | null },
): Promise<Step> {
  const grant = await app.db.read((tx) =>
    app.grants.find(tx, { ...query, browser: visitor.browser }),
  )
  const { withPassword } = stories[query.purpose]
  if (!grant || !withPassword) return refuse('expired')
  const hashed = await hashNewPassword(app, password, grant.target)
  if (!hashed.ok) return hashed

  return app.db.write(async (tx) => {
    if (!(await app.grants.spend(tx, grant))) return refuse('expired')
    return withPassword.accept(app, tx, { ...grant, passwordHash: hashed.hash, name }, visitor)
  })
}
