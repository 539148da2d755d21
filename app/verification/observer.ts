export type VerificationEvent = 'issued' | 'verified' | 'expired' | 'locked'

/** Hears of each event once it is committed. */
export type Observer = (
  event: VerificationEvent,
  verification: { purpose: string; createdAt: Date },
) => void
