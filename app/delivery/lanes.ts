// Each sender's messages wait in a lane of their own, and the lanes take turns.

export const LANES = {
  /** Codes and links for accounts that exist. */
  accounts: 'accounts',
  signups: 'signups',
  /** "No account here", when the lane of accounts is crowded. */
  noAccount: 'no-account',
  invitations: 'invitations',
  /** What the team's own code sends. */
  own: 'own',
  /** Events about every account at once, so that later ones need not wait for them all. */
  everybody: 'everybody',
  /** Also events. */
  notices: 'notices',
}

const KEY = 'key '
const RETRY = 'retry '

export function laneOfKey(keyId: string): string {
  return KEY + keyId
}

export function isRetryLane(lane: string): boolean {
  return lane.startsWith(RETRY)
}

/** A sender has two lanes, and the name of the first: one for first tries, and one for retries. */
export function senderOf(lane: string): string {
  return isRetryLane(lane) ? lane.slice(RETRY.length) : lane
}

/** Where a message of this lane waits after a failed try. */
export function retryLaneOf(lane: string): string {
  return RETRY + senderOf(lane)
}

/** Anyone can add to these, with no key and no account. */
function isPublic(lane: string): boolean {
  return [LANES.accounts, LANES.signups].includes(senderOf(lane))
}

/** Whether it has first tries of codes, for which people are waiting. */
export function hasFreshCodes(lane: string): boolean {
  return !isRetryLane(lane) && (isPublic(lane) || lane.startsWith(KEY))
}

/** How many rounds pass from one turn of a lane to its next. */
function intervalOf(lane: string): number {
  if (hasFreshCodes(lane)) return 1
  return hasFreshCodes(senderOf(lane)) ? 8 : 10
}

/** Whose turn it is in one channel, by weighted fair queueing. Each server keeps its own. */
export class Turns {
  #round = 0
  #lanes = new Map<string, { nextRound: number; taken: number }>()

  /** Sorts the lanes that have a message due. The first has the turn. */
  order(waiting: string[]): string[] {
    const joining = (lane: string) => ({ nextRound: this.#round + intervalOf(lane), taken: 0 })
    this.#lanes = new Map(waiting.map((lane) => [lane, this.#lanes.get(lane) ?? joining(lane)]))
    return [...this.#lanes].sort(([, a], [, b]) => a.nextRound - b.nextRound).map(([lane]) => lane)
  }

  /** `served` begins with the lane that had the turn. The others shared its batch. */
  take(served: string[]): void {
    this.#round = this.#lanes.get(served[0] ?? '')?.nextRound ?? this.#round
    for (const lane of served) {
      const taken = (this.#lanes.get(lane)?.taken ?? 0) + 1
      this.#lanes.set(lane, { nextRound: this.#round + intervalOf(lane), taken })
    }
  }

  /**
   * A person who comes after a burst of bots shares their lane. So every other turn of a public
   * lane with a backlog goes to its newest messages, and the oldest still move.
   */
  isNewestsTurn(lane: string): boolean {
    return isPublic(lane) && (this.#lanes.get(lane)?.taken ?? 0) % 2 === 1
  }
}
