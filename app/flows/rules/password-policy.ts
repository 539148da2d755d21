// Whether accounts have passwords.
import type { User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Services } from '../services'

export function checkPasswordsOn({ policy }: Services): Refusal | undefined {
  return policy.passwordMode === 'off' ? refuse('passwords-off') : undefined
}

/** A stored hash stays when passwords are turned off, but signs nobody in. */
export function hasPassword({ policy }: Services, user: User): boolean {
  return policy.passwordMode !== 'off' && user.passwordHash !== null
}

/** Whether mails should spare this account the advice to reset its password. */
export function goesWithoutPassword(app: Services, user: User): boolean {
  if (user.passkeysOnlySince) return true
  return app.policy.passwordMode !== 'required' && !hasPassword(app, user)
}
