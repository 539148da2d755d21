// The statuses of a message that a provider has accepted.

/** What the provider reports later about a message that it accepted. */
export interface ProviderEvent {
  messageId?: string
  providerId: string
  status: keyof typeof MAY_REPLACE
  error?: string
  /** What the operator must do, for the status `rejected`. */
  advice?: string
}

const ACCEPTED = ['sent', 'delayed', 'delivered', 'bounced']

/** Which statuses each status may replace. Events can arrive twice, late and in any order. */
export const MAY_REPLACE = {
  /** Only notes an answer that says nothing of delivery, such as an auto-reply. */
  sent: ['sent'],
  delayed: ['sent'],
  delivered: ['sent', 'delayed', 'bounced'],
  /** Turned away for now, as by a full mailbox. The address is right. */
  bounced: ['sent', 'delayed'],
  /** The recipient will never get it. */
  failed: ACCEPTED,
  /** The provider did not send it, for a reason that the operator must fix. */
  rejected: ACCEPTED,
  complained: ACCEPTED,
}

/** Where the funnel counts a message with this status, besides "requested" and "sent". */
export const OUTCOMES: Record<string, 'delivered' | 'failed'> = {
  delivered: 'delivered',
  complained: 'delivered',
  bounced: 'failed',
  failed: 'failed',
  rejected: 'failed',
  expired: 'failed',
}
