import { createHash } from 'node:crypto'
import { refuse, type Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'
import { displayAddress } from '~/input/address'
import { isCommonPassword } from './common-passwords'

const BREACH_CHECK_TIMEOUT = 1.5 * SECOND
/** How many characters must be left once the address and the app's name are taken out. */
const OWN_CHARACTERS = 8

export interface PasswordRules {
  minLength: number
  appName: string
  /** The Pwned Passwords range API, when the check is on. */
  breachApi?: string
  /** Told when that API gave no answer and the password was let through. */
  onBreachApiDown(): void
}

function isMadeOf(password: string, names: string[]): boolean {
  const words = names
    .flatMap((name) => [name, ...name.split('@'), ...name.split(/[^\p{L}\p{N}]+/u)])
    .map((word) => word.toLowerCase())
    .filter((word) => word.length >= 3)
    .sort((a, b) => b.length - a.length)
  const whole = password.toLowerCase()
  const rest = words.reduce((text, word) => text.replaceAll(word, ''), whole)
  // A short word such as "com" turns up in good passwords by chance.
  return whole.length - rest.length >= 6 && rest.replace(/[\s._@-]/g, '').length < OWN_CHARACTERS
}

/** Sends the first five characters of a SHA-1 hash, never the password. Fails open. */
async function isBreached(password: string, rules: PasswordRules): Promise<boolean> {
  if (!rules.breachApi) return false
  const digest = createHash('sha1').update(password).digest('hex').toUpperCase()
  try {
    const response = await fetch(`${rules.breachApi}/range/${digest.slice(0, 5)}`, {
      headers: { 'Add-Padding': 'true', 'User-Agent': 'countersign' },
      signal: AbortSignal.timeout(BREACH_CHECK_TIMEOUT),
    })
    // Padding comes with a count of zero.
    if (response.ok) return new RegExp(`^${digest.slice(5)}:[1-9]`, 'm').test(await response.text())
  } catch {
    // The same as an error status.
  }
  rules.onBreachApiDown()
  return false
}

export async function checkNewPassword(
  password: string,
  address: string,
  rules: PasswordRules,
): Promise<Refusal | undefined> {
  if ([...password].length < rules.minLength) {
    return refuse('password-short', { count: rules.minLength })
  }
  if (isMadeOf(password, [address, displayAddress(address), rules.appName])) {
    return refuse('password-personal')
  }
  if (isCommonPassword(password)) return refuse('password-common')
  const { strengthOf } = await import('~/input/password-strength')
  if (strengthOf(password) === 'guessable') return refuse('password-common')
  return (await isBreached(password, rules)) ? refuse('password-breached') : undefined
}
