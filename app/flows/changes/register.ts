import type { User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { ownInvitationMail } from '~/delivery/templates/invitation'
import { toStored } from '~/input/fields/values'
import { checkAddressFree } from '../rules/address-status'
import type { Services, Visitor } from '../services'
import { fieldsOf } from '../team/fields'
import { checkHookAllows } from '../team/hooks'
import { invitedBy, makeAccount } from './new-account'
import { findInvitationLinks, type InvitationDetails } from './open-invitations'

export interface Registration extends Pick<User, 'email' | 'name' | 'passwordHash'> {
  fields: FieldValues
  method: 'email' | 'invitation' | 'provider'
  invitation?: InvitationDetails
}

/** Signs up an address that is proved, and that the signup policy admits. */
export async function registerAccount(
  app: Services,
  tx: Tx,
  { email, name, passwordHash, fields: given, method, invitation }: Registration,
  visitor: Visitor,
): Promise<Outcome<{ user: User }>> {
  const fieldValues = toStored(given)
  const fields = fieldsOf(app, { fieldValues })
  const refusal =
    (await checkAddressFree(tx, email)) ??
    checkHookAllows(
      app,
      tx,
      'beforeSignup',
      { email, name, fields, method, ...invitedBy(invitation) },
      visitor,
    )
  if (refusal) return refusal
  // This signup does not give the groups of the operator's invitations, so their links are mailed again.
  const brand = { ...app.site, t: visitor.t }
  const links = await findInvitationLinks(app, tx, email)
  for (const link of links)
    if (link.kind === 'operator')
      await app.outbox.queue(tx, email, ownInvitationMail(brand, link.url, link.expiresAt), link)
  // Any member can send one of the team's own invitations, so those do not count.
  const isChosen =
    (method === 'invitation' && (!invitation || !!invitation.byOperator)) ||
    links.some(({ kind }) => kind !== 'team')
  const details = { email, name, passwordHash, language: visitor.t.language, fieldValues }
  return makeAccount(app, tx, { ...details, isChosen }, invitation)
}
