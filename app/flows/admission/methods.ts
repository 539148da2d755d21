// Lists the sign-in methods, and what each one proves.
import type { ActivityKind } from '~/accounts/activity'
import type { FirstFactor } from '~/accounts/sessions'

export interface Method {
  /** What the person has shown. An authenticator is asked for after a `FirstFactor`. */
  proof: FirstFactor | 'passkey' | 'recovery-code'
  /** The entry in the account's activity. */
  activity: ActivityKind
  /** What the hook `beforeSignIn` is told. It does not run for a signup. */
  hookName?: 'password' | 'email' | 'provider' | 'passkey' | 'recovery-code'
  /**
   * True if nobody can be talked into reading it out. Its session is then strong, if what it used
   * is settled.
   */
  strong?: boolean
  /** True if it also works for an account that takes only passkeys. */
  despitePasskeysOnly?: boolean
  /** True if a new browser is reported, since the owner has seen no mail about this sign-in. */
  reportsNewBrowser?: boolean
  offersPasskey?: boolean
}

const table = {
  password: {
    proof: 'password',
    activity: 'signed-in-password',
    hookName: 'password',
    reportsNewBrowser: true,
    offersPasskey: true,
  },
  inbox: { proof: 'inbox', activity: 'signed-in-mail', hookName: 'email', offersPasskey: true },
  provider: {
    proof: 'provider',
    activity: 'signed-in-provider',
    hookName: 'provider',
    reportsNewBrowser: true,
  },
  passkey: {
    proof: 'passkey',
    activity: 'signed-in-passkey',
    hookName: 'passkey',
    strong: true,
    despitePasskeysOnly: true,
    reportsNewBrowser: true,
  },
  'recovery-code': {
    proof: 'recovery-code',
    activity: 'signed-in-recovery-code',
    hookName: 'recovery-code',
    despitePasskeysOnly: true,
    reportsNewBrowser: true,
  },

  'signup-by-code': { proof: 'inbox', activity: 'signed-up' },
  'signup-by-link': { proof: 'inbox', activity: 'signed-up', strong: true },
  'signup-by-provider': { proof: 'provider', activity: 'signed-up-provider', strong: true },

  // A take-back has already asked for what the account took before the change.
  'take-back': {
    proof: 'inbox',
    activity: 'signed-in-mail',
    hookName: 'email',
    despitePasskeysOnly: true,
  },
  'take-back-by-passkey': {
    proof: 'passkey',
    activity: 'signed-in-passkey',
    hookName: 'passkey',
    strong: true,
    despitePasskeysOnly: true,
  },
} satisfies Record<string, Method>

export type MethodName = keyof typeof table

export const methods: Record<MethodName, Method> = table

/** How someone has proved who they are, and what is to follow. */
export interface Entry {
  method: MethodName
  /** Set if the authenticator was passed after the method, or skipped in a remembered browser. */
  secondFactor?: 'second-factor' | 'remembered'
  /** The keys of the passkey, linked account, authenticator or recovery codes that were used. */
  waysIn?: string[]
  redirectTo: string | null
  /** A new password. It is set only once every factor is passed. */
  passwordHash?: string | null
  /** Set if this browser gave the password of an imported account, and then proved its address. */
  gavePassword?: boolean
}
