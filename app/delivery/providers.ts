// A channel's providers, and which of them work. Each server finds that out for itself.
import { EventEmitter } from 'node:events'
import type { Logger } from 'pino'
import { isWithinLast, SECOND } from '~/base/time'
import type { Channel, Report, Transport } from './transport'

/** How long a provider that has failed is left alone, if there is another. */
const REST = 15 * SECOND
/** A provider that asks for a longer pause is not waited for, if there is another. */
const LONGEST_PAUSE = 5 * SECOND

interface Provider {
  transport: Transport
  /** Set while it is down. */
  restsSince?: number
  failedAt: number
  pausedUntil: number
}

export type ChannelProviders = Partial<Record<Channel, Providers>>

function isRecent(moment?: number): boolean {
  return moment !== undefined && isWithinLast(REST, moment)
}

function pauseOf({ pausedUntil }: Provider): number {
  return Math.max(0, pausedUntil - performance.now())
}

function isUsable(provider: Provider): boolean {
  return !isRecent(provider.restsSince) && pauseOf(provider) <= LONGEST_PAUSE
}

export class Providers extends EventEmitter<{ sent: [provider: string, messages: number] }> {
  readonly #providers: Provider[]

  /** `transports` are in the order of preference. */
  constructor(
    readonly transports: [Transport, ...Transport[]],
    private readonly log: Logger,
  ) {
    super()
    this.#providers = transports.map((transport) => ({ transport, failedAt: 0, pausedUntil: 0 }))
  }

  get hasFallback(): boolean {
    return this.#providers.length > 1
  }

  /**
   * True if every provider has failed lately. A success does not end that at once, or a stranger
   * could see from it whether their request was answered with a mail.
   */
  get isOutage(): boolean {
    return this.#providers.every(({ failedAt }) => isRecent(failedAt))
  }

  /** The first that works, and if possible not the one to `avoid`. If none works, they take turns. */
  choose(avoid?: string | null): Transport {
    const usable = this.#providers.filter(isUsable)
    const [longestRested] = this.#providers.toSorted(
      (a, b) => pauseOf(a) - pauseOf(b) || (a.restsSince ?? 0) - (b.restsSince ?? 0),
    )
    const chosen = usable.find(({ transport }) => transport.name !== avoid) ?? usable[0]
    return (chosen ?? (longestRested as Provider)).transport
  }

  canReplace(transport: Transport): boolean {
    return this.#providers.some((other) => other.transport !== transport && isUsable(other))
  }

  isDown(transport: Transport): boolean {
    return this.#of(transport).restsSince !== undefined
  }

  /** How much longer it has asked us to wait, in milliseconds. */
  pauseOf(transport: Transport): number {
    return pauseOf(this.#of(transport))
  }

  /** Makes a request, and learns from its answer. A provider that is down gets one after each rest. */
  async use(transport: Transport, request: () => Promise<Report>): Promise<Report> {
    const provider = this.#of(transport)
    const isTrial = this.isDown(transport)
    if (isTrial) provider.restsSince = Date.now()
    const report = await request()
    provider.pausedUntil = Math.max(provider.pausedUntil, performance.now() + (report.pauseMs ?? 0))
    const results = [report.results].flat()
    if (results.some((result) => result.kind === 'retry' && !result.providerWorks))
      this.markDown(transport)
    else if (isTrial && this.isDown(transport)) {
      provider.restsSince = undefined
      if (this.hasFallback) this.log.info({ transport: transport.name }, 'A provider works again')
    }
    return report
  }

  noteSent({ name }: Transport, ids: string[]): void {
    this.log[this.hasFallback ? 'info' : 'debug']({ transport: name, ids }, `Handed to ${name}`)
    this.emit('sent', name, ids.length)
  }

  markDown(transport: Transport): void {
    const provider = this.#of(transport)
    if (!this.isDown(transport) && this.canReplace(transport))
      this.log.warn({ transport: transport.name }, 'A provider has failed, so the other takes over')
    provider.restsSince = provider.failedAt = Date.now()
  }

  #of(transport: Transport): Provider {
    return this.#providers[this.transports.indexOf(transport)] as Provider
  }
}
