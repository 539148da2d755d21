// Checks a new password against the rules, and hashes it.
import { checkNewPassword } from '~/accounts/password-rules'
import { refuse, type Outcome } from '~/base/outcome'
import type { Services } from '../services'
import type { PasswordCheck, Story } from '../story'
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

/** Hashes the password of a form that may let it be left out. Without one, the hash is null. */
export async function hashChosenPassword(
  app: Services,
  password: string | undefined,
  proved: Parameters<PasswordCheck>[1],
  { neverSkipped, checkPassword }: NonNullable<Story['withPassword']>,
): Promise<Outcome<{ hash: string | null }>> {
  const required = neverSkipped || app.policy.passwordMode === 'required'
  if (!password) return required ? refuse('password-empty') : { ok: true, hash: null }
  const hashed = await hashNewPassword(app, password, proved.target)
  return (hashed.ok && (await checkPassword?.(app, proved, password))) || hashed
}
