// Keeps the one instance that a process runs on a database. A host's hot reload calls
// `createCountersign` again. The new instance then takes the place of the old one, also for code
// that still holds the old object.
import { setTimeout as sleep } from 'node:timers/promises'
import { OperatorError } from '~/base/errors'
import { SECOND } from '~/base/time'
import type { Instance } from '~/server/instance'

const GRACE = 5 * SECOND

export class Keeper<Running extends Instance> {
  /** The instance that runs, or else the last one that did. The first `replace` sets it. */
  latest!: Running
  isOpen = false
  #changes: Promise<unknown> = Promise.resolve()
  #underWay = 0

  /** Stops the instance that runs, if there is one, and starts the next. */
  replace(start: () => Promise<Running>): Promise<void> {
    return this.#inTurn(async () => {
      await this.#stop()
      this.latest = await start()
      this.isOpen = true
    })
  }

  /** Stops the instance that runs, if `isMeant` says so once the earlier changes are done. */
  close(isMeant: (instance: Running) => boolean): Promise<void> {
    return this.#inTurn(async () => (isMeant(this.latest) ? this.#stop() : undefined))
  }

  /** Waits for the changes that have begun, and tells whether an instance runs. */
  async settled(): Promise<boolean> {
    for (let seen; seen !== this.#changes;) await (seen = this.#changes)
    return this.isOpen
  }

  /** Runs `work` before the database closes. It also runs while the outbox drains, as a hook's may. */
  async use<T>(work: (instance: Running) => Promise<T>): Promise<T> {
    if (!this.isOpen && !(await this.settled()))
      throw new OperatorError('Countersign is not running: it was closed, or it failed to start.')
    this.#underWay++
    try {
      return await work(this.latest)
    } finally {
      this.#underWay--
    }
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#changes.then(change)
    this.#changes = done.catch(() => {})
    return done
  }

  async #stop(): Promise<void> {
    if (!this.isOpen) return
    await this.#letFinish()
    await this.latest.drain()
    this.isOpen = false
    await this.#letFinish()
    await this.latest.stop()
  }

  async #letFinish(): Promise<void> {
    const end = performance.now() + GRACE
    while (this.#underWay > 0 && performance.now() < end) await sleep(10)
  }
}
