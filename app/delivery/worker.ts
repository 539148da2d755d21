import { setImmediate as afterResponses, setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import { messageOf } from '~/base/errors'
import { SECOND } from '~/base/time'
import { LEASE, type Parcel, type Parcels } from './parcels'
import type { Channel, Envelope, Report, Transport, Verdict } from './transport'

/** Retries, and what other processes queue, are found by looking this often. */
const POLL = SECOND / 2
const MOST_UNDER_WAY = 5
const DRAIN_LIMIT = 10 * SECOND

/** Sends one channel's messages through one transport. Any number may share a database. */
export class Worker {
  readonly #underWay = new Map<string, Promise<void>>()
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
    await this.#running
    await Promise.all(this.#underWay.values())
    this.transport.close?.()
  }

  async #run(): Promise<void> {
    while (Math.max(performance.now(), this.#pausedUntil) < this.#stopAt) {
      const pause = this.#pausedUntil - performance.now()
      if (pause > 0) {
        await sleep(Math.min(pause, POLL))
        continue
      }
      this.#woken = false
      const more = await this.#sendNext()
      if (!more && !this.#woken) {
        if (this.#stopAt < Infinity) return
        await this.#rest(POLL, (done) => (this.#interrupt = done))
      }
      await afterResponses()
    }
  }

  async #sendNext(): Promise<boolean> {
    const { parcel, more } = await this.parcels
      .claim(this.channel, this.transport.batchSize)
      .catch((error: unknown) => {
        this.log.error({ error: messageOf(error) }, 'The outbox could not be read')
        return { parcel: undefined, more: false }
      })
    // While the database takes no writes, a lease runs out though its worker is alive.
    if (!parcel || this.#underWay.has(parcel.key)) return more

    const delivery = this.#deliver(parcel).finally(() => this.#underWay.delete(parcel.key))
    this.#underWay.set(parcel.key, delivery)
    // What is queued meanwhile becomes one batch, and a request that hangs holds up nothing.
    await this.#rest(this.transport.headStartMs, (done) => void delivery.then(done))
    if (this.#underWay.size >= MOST_UNDER_WAY) await Promise.race(this.#underWay.values())
    return more
  }

  #rest(ms: number, endEarly: (done: () => void) => void): Promise<void> {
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
    const { verdicts, pauseMs = 0 } = await this.#send(parcel)
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pauseMs)
    const all = [verdicts].flat()
    for (const verdict of all) this.#report(verdict, parcel)

    // Giving up would mean sending again, which not every provider can tell from a new message.
    do {
      try {
        await this.parcels.record(parcel, (index) => all[index] ?? (all[0] as Verdict))
        break
      } catch (error) {
        this.log.error({ error: messageOf(error) }, 'A delivery could not be recorded yet')
        await sleep(POLL)
      }
    } while (performance.now() < this.#stopAt)
    clearInterval(heartbeat)
    if (all.some(({ kind }) => kind === 'alone')) this.wake()
  }

  async #send({ messages, key }: Parcel): Promise<Report> {
    let envelopes: Envelope[]
    try {
      envelopes = messages.map((message) => this.parcels.open(message))
    } catch (error) {
      const unreadable = { kind: 'retry', error: messageOf(error), maybeSent: true } as const
      return { verdicts: messages.length > 1 ? { kind: 'alone' } : unreadable }
    }
    return this.transport.send(envelopes as [Envelope], key).catch((error: unknown) => ({
      verdicts: { kind: 'retry', error: messageOf(error), maybeSent: true },
    }))
  }

  #report(verdict: Verdict, { key, messages }: Parcel): void {
    if (verdict.kind === 'sent' || verdict.kind === 'alone') return
    const { name: transport } = this.transport
    const details = { transport, parcel: key, messages: messages.length, error: verdict.error }
    if (verdict.kind === 'refused') this.log.warn(details, 'A recipient was refused')
    else if (verdict.mend) this.log.error(details, `Messages are waiting. ${verdict.mend}`)
    else this.log.warn(details, 'Sending failed and will be tried again')
  }
}
