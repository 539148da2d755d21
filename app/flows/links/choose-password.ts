// Handles the form that follows a typed signup or reset code, or a signup at an identity provider.
import { refuse } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import type { Typed } from '~/input/fields/parse'
import type { Journey } from '~/input/journey'
import { findWaitingIdentity, finishSignup } from '../admission/provider-signup'
import { findClientName } from '../codes/resume'
import { findProgress, findStanding, type Standing } from '../codes/standing'
import { findInTab } from '../codes/tab'
import { hashChosenPassword } from '../rules/new-password'
import { findOpenChange, type OpenChange } from '../rules/open-changes'
import { isAfterProvider } from '../rules/pages'
import type { Services, Step, Visitor } from '../services'
import { parseSignupFields } from '../team/fields'

export interface GrantQuery {
  purpose: 'signup' | 'reset'
  id?: string
}

export interface GrantView {
  id: string
  target: string
  openChange?: OpenChange
  clientName?: string
  /** Set after an identity provider, which may have given a name. */
  fromProvider?: { name: string | null }
}

export interface GrantPage {
  grant?: GrantView
  /** If there is neither a grant nor this, the page has expired. */
  standing?: Standing
}

export function viewGrant(
  app: Services,
  visitor: Visitor,
  query: GrantQuery,
  journey: Journey,
): Promise<GrantPage> {
  const { browser } = visitor
  return app.db.read(async (tx) => {
    const grant = await app.grants.find(tx, { ...query, browser })
    if (grant) {
      const openChange = await findOpenChange(tx, grant.target, visitor)
      const clientName = await findClientName(tx, grant.redirectTo)
      const view = { id: grant.id, target: displayAddress(grant.target), openChange, clientName }
      if (!isAfterProvider(grant)) return { grant: view }
      const name = (await findWaitingIdentity(app, tx, grant, visitor))?.name ?? null
      return { grant: { ...view, fromProvider: { name } } }
    }
    const issued = query.id && (await findInTab(app, tx, visitor, { ...journey, id: query.id }))
    const standing = issued
      ? await findStanding(app, tx, visitor, issued)
      : await findProgress(app, tx, visitor, journey)
    return { standing: standing?.state === 'unfinished' ? undefined : standing }
  })
}

export async function choosePasswordByGrant(
  app: Services,
  visitor: Visitor,
  query: GrantQuery,
  { password, name, typed }: { password?: string; name: string | null; typed: Typed },
): Promise<Step> {
  const grant = await app.db.read((tx) =>
    app.grants.find(tx, { ...query, browser: visitor.browser }),
  )
  const { withPassword } = app.stories[query.purpose]
  if (!grant || !withPassword) return refuse('expired')
  const parsed = parseSignupFields(app, withPassword, typed)
  if (!parsed.ok) return parsed
  const fields = parsed.values
  if (isAfterProvider(grant))
    return app.db.write(async (tx) =>
      (await app.grants.spend(tx, grant))
        ? finishSignup(app, tx, grant, { name, fields }, visitor)
        : refuse('expired'),
    )
  const hashed = await hashChosenPassword(app, password, grant, withPassword)
  if (!hashed.ok) return hashed

  return app.db.write(
    async (tx) => {
      const refusal = await withPassword.checkAllowed?.(app, tx, grant.target)
      if (refusal) return refusal
      if (!(await app.grants.spend(tx, grant))) return refuse('expired')
      const { id, target, subject, redirectTo } = grant
      const chosen = { id, target, subject, redirectTo, passwordHash: hashed.hash, name, fields }
      return withPassword.accept(app, tx, chosen, visitor)
    },
    { lock: grant.target },
  )
}
