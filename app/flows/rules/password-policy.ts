// Tells whether accounts have passwords.
import type { User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Services } from '../services'

export function checkPasswordsOn({ policy }: Services): Refusal | undefined {
  return policy.passwordMode === 'off' ? refuse('passwords-off') : undefined
}

/** Tells whether a password signs in. A stored hash does not while passwords are turned off. */
export function hasPassword({ policy }: Services, user: User): boolean {
  return policy.passwordMode !== 'off' && user.passwordHash !== null
}

/** Tells whether the account uses no password, so that its mails should not advise a reset. */
export function goesWithoutPassword(app: Services, user: User): boolean {
  if (user.passkeysOnlySince) return true
  return app.policy.passwordMode !== 'required' && !hasPassword(app, user)
}
