// Large: the server and the browser both import this file only when a password is being chosen.
import { ZxcvbnFactory } from '@zxcvbn-ts/core'
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common'

export type Strength = 'guessable' | 'fair' | 'strong'

// The estimate's cost grows faster than the length, so it reads only the start.
const ESTIMATED_LENGTH = 64

const estimator = new ZxcvbnFactory({
  dictionary,
  graphs: adjacencyGraphs,
  l33tMaxSubstitutions: 16,
})

/** "Guessable" is within a million tries for someone who knows the common passwords and patterns. */
export function strengthOf(password: string): Strength {
  const { score } = estimator.check(password.slice(0, ESTIMATED_LENGTH))
  if (score === 4) return 'strong'
  return score >= 2 || password.length > ESTIMATED_LENGTH ? 'fair' : 'guessable'
}
