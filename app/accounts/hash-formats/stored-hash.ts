/**
 * A hash that we can check. Each format has a limit of about two seconds of one core, since anyone
 * who knows the address can make us spend that.
 */
export interface StoredHash {
  /** Within one kind, the time of a check grows with `cost`. */
  kind: string
  cost: number
  /** Names the limit that the hash exceeds, if it exceeds one. */
  overLimit?: string
  /** Returns the hash with zeros for its salt and key. That is as slow to check, and reveals nothing. */
  sample(): string
  /** Lists what the other system may have hashed for this password, if it changed passwords first. */
  inputsFor?(typed: string): string[]
  matches(password: string): Promise<boolean>
}

export const fromBase64 = (text = ''): Buffer => Buffer.from(text, 'base64')

export const zerosInBase64 = ({ length }: Buffer): string => Buffer.alloc(length).toString('base64')
