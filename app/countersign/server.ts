// The part of `~/countersign` for loaders, actions and the configuration.
import type { Config, UserFields } from '~/base/config'
import type { Tx } from '~/db/database'

export type {
  Config,
  Consent,
  FieldValues,
  HookEvent,
  HookUser,
  OwnMail,
  Text,
} from '~/base/config'
export type { Outcome } from '~/base/outcome'
export type { Tx } from '~/db/database'
export type { Session } from '~/flows/session'
export type { RouteHandle } from '~/http/route-handle'

export { setFields } from '~/flows/team/operator-fields'
export { invite, revokeInvitation } from '~/flows/signup/own-invitation'
export { sendMail } from '~/flows/team/own-mail'
export { requireCode, verifyAddress } from '~/http/action-codes'
export { fields as inputs } from '~/http/fields'
export { notFound, requireSession } from '~/http/guards'
export { andThen, submit } from '~/http/submit'
export { refuseOperator as refuse } from '~/base/outcome'

/** Gives the hooks the types of your fields and of your Prisma client. */
export function defineConfig<const Fields extends UserFields = Record<never, never>>(
  config: Config<Fields, Tx>,
): Config<Fields, Tx> {
  return config
}
