export interface Purpose {
  /** Which of the lifetimes in the settings applies. */
  lifetime: keyof Lifetimes
  /** Only the signed-in account that asked can use it, so only its own messages count against it. */
  forAccount?: boolean
  /** Its link works for whoever has the inbox, even though it is `forAccount`. */
  linkForAnyone?: boolean
  /** An API key asked for it. Each key has budgets of its own, apart from the accounts'. */
  forKey?: boolean
  /**
   * Asking for it and using it read and change only what belongs to its target, and to the account
   * with that address. On PostgreSQL they then wait for no other address.
   */
  targetOnly?: boolean
  /** Stays pending through a change of password or address, and when another such link is used. */
  outlivesChanges?: boolean
}

/** In milliseconds. */
export interface Lifetimes {
  /** To prove an address or a number. */
  prove: number
  /** To be let into an account. */
  enter: number
  /** To take an account back. */
  takeBack: number
  /** To accept an invitation. */
  invite: number
}

/** The purpose of every take-back link. It keeps the name that stored rows and metrics have. */
export const TAKE_BACK = 'undo-email-change' as const

const table = {
  signup: { lifetime: 'prove', targetOnly: true },
  invitation: { lifetime: 'invite', targetOnly: true },
  // No row has it. A team's invitation counts as this once its address has an account.
  'account-invitation': { lifetime: 'invite', forAccount: true, targetOnly: true },
  'sign-in': { lifetime: 'enter', targetOnly: true },
  provider: { lifetime: 'enter' },
  'imported-address': { lifetime: 'enter', targetOnly: true },
  reset: { lifetime: 'enter', targetOnly: true },
  'change-email': { lifetime: 'prove', forAccount: true },
  [TAKE_BACK]: { lifetime: 'takeBack', outlivesChanges: true },
  phone: { lifetime: 'prove', forAccount: true },
  console: { lifetime: 'enter', forAccount: true },
  action: { lifetime: 'enter', forAccount: true },
  address: { lifetime: 'prove', forAccount: true, linkForAnyone: true },
  api: { lifetime: 'prove', forKey: true, targetOnly: true, outlivesChanges: true },
} satisfies Record<string, Purpose>

export type PurposeName = keyof typeof table

/** Everything a code or link is sent for. Authenticators send nothing: see authenticators.ts. */
export const purposes: Record<PurposeName, Purpose> = table

export const purposeNames = Object.keys(table) as PurposeName[]
