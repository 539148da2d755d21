import type { Challenge } from '~/base/challenge'

export interface Challenger {
  create(target: string): Promise<Challenge>
  /**
   * Returns a value that is the same for every spelling of a right solution, and nothing for a
   * wrong one. Throws if it cannot tell.
   */
  verify(solution: string, target: string, ip: string): Promise<string | undefined>
  /** For `doctor`. Throws the reason if it would not work. */
  check?(): Promise<void>
}
