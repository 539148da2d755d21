export type Channel = 'email' | 'sms'

/** A text message has a subject and no HTML, so that the local inbox can list both alike. */
export interface Content {
  subject: string
  text: string
  html: string
}

export interface Envelope extends Content {
  id: string
  to: string
  createdAt: Date
}

export type Verdict =
  | { kind: 'sent'; providerId?: string }
  /** This recipient will never get it. */
  | { kind: 'refused'; error: string }
  /** Something in a batch was refused: send this message in a request of its own. */
  | { kind: 'alone' }
  | {
      kind: 'retry'
      error: string
      /** No answer, or one that leaves open whether the provider took it. */
      maybeSent: boolean
      /** What the operator must do, when trying again cannot help by itself. */
      mend?: string
    }

export interface Report {
  /** One for all the envelopes, or one each. */
  verdicts: Verdict | Verdict[]
  /** How long to leave the provider alone. */
  pauseMs?: number
}

export interface Transport {
  name: string
  /** The most messages in one request. */
  batchSize: number
  /** How long a request may be under way before the next one starts beside it. */
  headStartMs: number
  /** Whether an address may have letters outside ASCII before the @. */
  takesAccents: boolean
  /** `key` and the envelopes are the same on every retry of a request that may have arrived. */
  send(envelopes: [Envelope, ...Envelope[]], key: string): Promise<Report>
  /** Checks the connection and the credentials without sending. Throws the reason. */
  check?(): Promise<void>
  close?(): void
}

/** Gmail starts a new thread for each value of this header. */
export function mailHeaders({ id }: Envelope): Record<string, string> {
  return { 'X-Entity-Ref-ID': id, 'Auto-Submitted': 'auto-generated' }
}
