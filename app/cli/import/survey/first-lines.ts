import { hash } from 'node:crypto'

/** Two words of a hash, and a line. */
const SLOT = 3

/**
 * Remembers on which line each text was first seen. A `Map` of a million addresses and ids would
 * take hundreds of megabytes, so this is a hash table of 64-bit fingerprints in one typed array.
 */
export class FirstLines {
  #slots = new Uint32Array(SLOT * 1024)
  #count = 0

  /** Returns the earlier line, if the text has one. Lines count from 1. */
  add(text: string, line: number): number | undefined {
    const digest = hash('sha256', text, 'buffer')
    const earlier = this.#put(digest.readUInt32LE(0), digest.readUInt32LE(4), line)
    if (!earlier && ++this.#count > (this.#slots.length / SLOT) * 0.7) this.#grow()
    return earlier
  }

  #put(high: number, low: number, line: number): number | undefined {
    const slots = this.#slots
    for (let at = (high % (slots.length / SLOT)) * SLOT; ; at = (at + SLOT) % slots.length) {
      if (!slots[at + 2]) return void slots.set([high, low, line], at)
      if (slots[at] === high && slots[at + 1] === low) return slots[at + 2]
    }
  }

  #grow(): void {
    const old = this.#slots
    this.#slots = new Uint32Array(old.length * 2)
    for (let at = 0; at < old.length; at += SLOT) {
      const line = old[at + 2]
      if (line) this.#put(old[at] ?? 0, old[at + 1] ?? 0, line)
    }
  }
}
