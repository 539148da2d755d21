import { verify as verifyArgon2 } from '@node-rs/argon2'
import type { StoredHash } from './stored-hash'

const MAX_ARGON2 = { memory: 256 * 1024, memoryTimesPasses: 2 * 1024 * 1024, lanes: 16 }

const zeros = (text: string) => 'A'.repeat(text.length)

export function readArgon2(text: string): StoredHash | undefined {
  const [, head, parameters = '', salt = '', key = ''] =
    /^(?:argon2)?(\$argon2(?:id|i|d)(?:\$v=1[69])?)\$((?:[mtp]=[1-9]\d{0,11},?){3})\$([A-Za-z0-9+/]{11,64})={0,2}\$([A-Za-z0-9+/]{14,86})={0,2}$/.exec(
      text,
    ) ?? []
  const read = (name: string) => Number(new RegExp(`${name}=(\\d+)`).exec(parameters)?.[1])
  const m = read('m')
  const t = read('t')
  const p = read('p')
  if (!head || !t || !(m >= 8 * p)) return undefined
  const start = `${head}$m=${m},t=${t},p=${p}`
  const { memory, memoryTimesPasses, lanes } = MAX_ARGON2
  const isOver = m > memory || m * t > memoryTimesPasses || p > lanes
  return {
    kind: 'argon2',
    cost: m * t,
    overLimit: isOver
      ? `Argon2 ${parameters}, over m=${memory}, m×t=${memoryTimesPasses} or p=${lanes}`
      : undefined,
    sample: () => `${start}$${zeros(salt)}$${zeros(key)}`,
    matches: (password) => verifyArgon2(`${start}$${salt}$${key}`, password),
  }
}
