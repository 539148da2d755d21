type VerificationEvent = 'issued' | 'verified' | 'expired' | 'locked'

/** Called for each event after it is committed. */
export type Observer = (
  event: VerificationEvent,
  verification: { purpose: string; target: string; createdAt: Date; byToken?: boolean },
) => void
