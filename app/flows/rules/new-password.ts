// Checking a new password against the rules, and hashing it.
import { checkNewPassword } from '~/accounts/password-rules'
import { refuse, type Outcome } from '~/base/outcome'
import type { Services } from '../services'
import { checkPasswordsOn } from './password-policy'

export async function hashNewPassword(
  app: Services,
  password: string,
  address: string,
): Promise<Outcome<{ hash: string }>> {
  return (
    checkPasswordsOn(app) ??
    (await checkNewPassword(password, address, app.policy.passwords)) ??
    app.hasher.hash(password)
  )
}

/** For a form on which the settings may let the password be left out. The hash is then null. */
export async function hashChosenPassword(
  app: Services,
  password: string | undefined,
  address: string,
  { neverSkipped }: { neverSkipped?: boolean },
): Promise<Outcome<{ hash: string | null }>> {
  if (password) return hashNewPassword(app, password, address)
  const required = neverSkipped || app.policy.passwordMode === 'required'
  return required ? refuse('password-empty') : { ok: true, hash: null }
}
