import { UnavailableError } from '~/base/errors'
import { SECOND } from '~/base/time'

/** A transaction waits this long for its turn, and is retried for this long after conflicts. */
export const PATIENCE_MS = 5 * SECOND

/** Starts the wait for a turn. Clear the timer when the turn comes. */
export function giveUpLater(giveUp: (error: UnavailableError) => void): NodeJS.Timeout {
  const message = 'The database is not available (too many transactions are waiting)'
  return setTimeout(() => giveUp(new UnavailableError(message)), PATIENCE_MS)
}
