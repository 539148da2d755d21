export type Channel = 'email' | 'sms' | 'webhook' | 'hook' | 'logout'

/**
 * A text message has a subject and no HTML, so that the local inbox can list both alike.
 * The JSON of an event or a logout is its `text`.
 */
export interface Content {
  subject: string
  text: string
  html: string
}

export interface OutgoingMessage extends Content {
  id: string
  to: string
  createdAt: Date
  /** When it is no longer worth delivering. */
  expiresAt?: Date
}

export type SendResult =
  /** With `mayFailLater`, the provider will tell us if it does not send the message after all. */
  | { kind: 'sent'; providerId?: string; mayFailLater?: boolean }
  /** This recipient will never get it. With `mailboxFull`, the address is right. */
  | { kind: 'refused'; error: string; mailboxFull?: boolean }
  /** Something in a batch was refused: send this message in a request of its own. */
  | { kind: 'retry-singly' }
  | {
      kind: 'retry'
      error: string
      /** No answer, or one that leaves open whether the provider took it. */
      maybeSent: boolean
      /** What the operator must do, when trying again cannot help by itself. */
      advice?: string
      /** The provider is not at fault: it has put off this one recipient, or we are too fast. */
      providerWorks?: boolean
      /** The address may be the cause, so that other messages would go. */
      mayBeAddress?: boolean
      /** The time that the receiver has asked us to wait for. */
      notBefore?: Date
    }

export interface Report {
  /** One result for all the messages, or one for each. */
  results: SendResult | SendResult[]
  /** How long to wait before the next request to the provider. */
  pauseMs?: number
}

export interface Transport {
  name: string
  /** The maximum number of messages in one request. */
  batchSize: number
  /** How long to wait for a request to finish before starting the next one in parallel. */
  headStartMs: number
  /** Whether an address may have letters outside ASCII before the @. */
  takesAccents: boolean
  /**
   * `key` and the messages are the same on every retry of a request that may have arrived.
   * A transport that waits only seconds for an answer can ignore `giveUp`.
   */
  send(
    messages: [OutgoingMessage, ...OutgoingMessage[]],
    key: string,
    giveUp?: AbortSignal,
  ): Promise<Report>
  /** Checks all it can without sending. Throws the reason for a failure, and may return a warning. */
  check?(): Promise<string | void>
  close?(): void
}

/** Gmail starts a new thread for each value of this header. */
export function mailHeaders({ id }: OutgoingMessage): Record<string, string> {
  return { 'X-Entity-Ref-ID': id, 'Auto-Submitted': 'auto-generated' }
}
