import { randomInt } from 'node:crypto'
import { createChallenge, verifySolution, type Payload } from 'altcha-lib'
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { fromNow } from '~/base/time'
import { hashToken } from '~/base/tokens'
import type { Challenger } from './challenger'

/** The browser derives keys of this cost until it finds the right one. We derive one. */
const ITERATIONS = 4000
const KEYS = { least: 500, most: 1500 }

export function proofOfWork(keyring: Keyring): Challenger {
  const shared = {
    deriveKey,
    hmacSignatureSecret: keyring.secretFor('challenge'),
    hmacKeySignatureSecret: keyring.secretFor('challenge key'),
  }
  return {
    async create(target) {
      const puzzle = await createChallenge({
        ...shared,
        algorithm: 'PBKDF2/SHA-256',
        cost: ITERATIONS,
        counter: randomInt(KEYS.least, KEYS.most),
        expiresAt: fromNow(LIFETIMES.challenge),
        data: { target: hashToken(target) },
      })
      return { kind: 'work', puzzle }
    },

    async verify(text, target) {
      try {
        const { challenge, solution } = JSON.parse(text) as Payload
        const { verified } = await verifySolution({ ...shared, challenge, solution })
        const { data, nonce } = challenge.parameters
        return verified && data?.target === hashToken(target) ? nonce : undefined
      } catch {
        // It has not the shape of a solution.
        return undefined
      }
    },
  }
}
