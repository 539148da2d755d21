export const SECOND = 1000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

/** The expiry of something whose time stands still. */
export const NEVER = new Date('9999-01-01')

export function fromNow(ms: number): Date {
  return new Date(Date.now() + ms)
}

export function ago(ms: number): Date {
  return fromNow(-ms)
}

/**
 * Milliseconds left until a moment; negative once it has passed. An invalid date throws, because
 * every comparison with NaN is false, which would lift the limit that is being checked.
 */
export function until(moment: Date): number {
  const ms = moment.getTime() - Date.now()
  if (Number.isNaN(ms)) throw new RangeError('A stored date could not be read')
  return ms
}

/** Whether a moment that was recorded lies ahead, as it does after the clock has been set back. */
export function isAhead(recorded: Date): boolean {
  // The clocks of several servers differ a little.
  return until(recorded) > MINUTE
}

/** Whether `lifetime` has passed since a moment. Also true for an invalid date. */
export function hasExpired(moment: Date, lifetime = 0): boolean {
  return !(moment.getTime() + lifetime > Date.now())
}

/** For what is kept in memory for `ms`. Setting the clock back does not make it last any longer. */
export function isWithinLast(ms: number, moment: number): boolean {
  return Math.abs(Date.now() - moment) < ms
}

/** Since the epoch, as tokens and signatures state a time. */
export function inSeconds(moment: Date): number {
  return Math.floor(+moment / SECOND)
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`
}

/** "2026-03-01 14:05 UTC", for the command line. */
export function utc(moment: Date): string {
  return `${moment.toISOString().slice(0, 16).replace('T', ' ')} UTC`
}
