import { setImmediate as afterResponses, setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import { messageOf } from '~/base/errors'
import { SECOND } from '~/base/time'
import { LEASE, type Parcel, type Parcels } from './parcels'
import type { Channel, OutgoingMessage, Report, Transport, SendResult } from './transport'

/** How often to look for retries, and for messages that other processes have queued. */
const POLL = SECOND / 2
const MAX_IN_FLIGHT = 5
const DRAIN_LIMIT = 10 * SECOND
/** An SMTP server may take minutes to answer, which no service manager waits for. */
const STOP_LIMIT = 30 * SECOND

/** Sends one channel's messages through one transport. Any number may share a database. */
export class Worker {
  readonly #inFlight = new Map<string, Promise<void>>()
  #running?: Promise<void>
  #stopAt = Infinity
  #pausedUntil = 0
  #woken = false
  #interrupt?: () => void

  constructor(
    private readonly channel: Channel,
    private readonly transport: Transport,
    private readonly parcels: Parcels,
    private readonly log: Logger,
  ) {}

  start(): void {
    this.#running ??= this.#run()
  }

  wake(): void {
    this.#woken = true
    this.#interrupt?.()
  }

  /** Sends what is due, for a limited time, and waits for the answers. The rest stays queued. */
  async stop(): Promise<void> {
    this.#stopAt = performance.now() + DRAIN_LIMIT
    this.wake()
    const drained = Promise.resolve(this.#running).then(() => Promise.all(this.#inFlight.values()))
    await this.#wait(STOP_LIMIT, (done) => void drained.then(done))
    this.transport.close?.()
  }

  async #run(): Promise<void> {
    while (Math.max(performance.now(), this.#pausedUntil) < this.#stopAt) {
      const pause = this.#pausedUntil - performance.now()
      if (pause > 0) {
        await sleep(Math.min(pause, POLL))
        continue
      }
      const wasWoken = this.#woken
      this.#woken = false
      const more = await this.#sendNext(wasWoken)
      if (!more && !this.#woken) {
        if (this.#stopAt < Infinity) return
        await this.#wait(POLL, (done) => (this.#interrupt = done))
      }
      await afterResponses()
    }
  }

  async #claim(wasWoken: boolean): Promise<{ parcel?: Parcel; more: boolean }> {
    if (!wasWoken && !(await this.parcels.isAnyDue(this.channel))) return { more: false }
    return this.parcels.claim(this.channel, this.transport.batchSize)
  }

  async #sendNext(wasWoken: boolean): Promise<boolean> {
    const { parcel, more } = await this.#claim(wasWoken).catch((error: unknown) => {
      this.log.error({ error: messageOf(error) }, 'The outbox could not be read')
      return { parcel: undefined, more: false }
    })
    // If the database refused writes for a while, our own lease may have expired. Do not send twice.
    if (!parcel || this.#inFlight.has(parcel.key)) return more

    const delivery = this.#deliver(parcel).finally(() => this.#inFlight.delete(parcel.key))
    this.#inFlight.set(parcel.key, delivery)
    // Wait briefly, so that new messages form one batch. A request that hangs delays no other.
    await this.#wait(this.transport.headStartMs, (done) => void delivery.then(done))
    if (this.#inFlight.size >= MAX_IN_FLIGHT) await Promise.race(this.#inFlight.values())
    return more
  }

  #wait(ms: number, endEarly: (done: () => void) => void): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms)
      endEarly(() => {
        clearTimeout(timer)
        resolve()
      })
    })
  }

  async #deliver(parcel: Parcel): Promise<void> {
    const renew = () => void this.parcels.renew(parcel).catch(() => undefined)
    const heartbeat = setInterval(renew, LEASE / 3)
    const { results, pauseMs = 0 } = await this.#send(parcel)
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pauseMs)
    const all = [results].flat()
    for (const result of all) this.#logFailure(result, parcel)

    // Keep trying: an unrecorded message is sent again, and not every provider drops duplicates.
    do {
      try {
        await this.parcels.record(parcel, (index) => all[index] ?? (all[0] as SendResult))
        break
      } catch (error) {
        this.log.error({ error: messageOf(error) }, 'A delivery could not be recorded yet')
        await sleep(POLL)
      }
    } while (performance.now() < this.#stopAt)
    clearInterval(heartbeat)
    if (all.some(({ kind }) => kind === 'retry-singly')) this.wake()
  }

  async #send({ messages, key }: Parcel): Promise<Report> {
    let outgoing: OutgoingMessage[]
    try {
      outgoing = messages.map((message) => this.parcels.open(message))
    } catch (error) {
      const unreadable = { kind: 'retry', error: messageOf(error), maybeSent: true } as const
      return { results: messages.length > 1 ? { kind: 'retry-singly' } : unreadable }
    }
    return this.transport.send(outgoing as [OutgoingMessage], key).catch((error: unknown) => ({
      results: { kind: 'retry', error: messageOf(error), maybeSent: true },
    }))
  }

  #logFailure(result: SendResult, { key, messages }: Parcel): void {
    if (result.kind === 'sent' || result.kind === 'retry-singly') return
    const { name: transport } = this.transport
    const details = { transport, parcel: key, messages: messages.length, error: result.error }
    if (result.kind === 'refused') this.log.warn(details, 'A recipient was refused')
    else if (result.advice) this.log.error(details, `Messages are waiting. ${result.advice}`)
    else this.log.warn(details, 'Sending failed and will be tried again')
  }
}
