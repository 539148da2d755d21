/**
 * A hash that we can check. Each format has a limit of about two seconds of one core, since anyone
 * who knows the address can make us spend that.
 */
export interface StoredHash {
  /** Within one kind, the time of a check grows with `cost`. */
  kind: string
  cost: number
  /** The limit that it is over, if any. */
  overLimit?: string
  /** The same hash with zeros for its salt and key. It takes as long to check, and reveals nothing. */
  sample(): string
  /** What the other system may have hashed when this was typed, if not just that. */
  inputsFor?(typed: string): string[]
  matches(password: string): Promise<boolean>
}

export const fromBase64 = (text = ''): Buffer => Buffer.from(text, 'base64')

export const zerosInBase64 = ({ length }: Buffer): string => Buffer.alloc(length).toString('base64')
