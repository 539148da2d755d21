// Replaces the connections that go silent without being closed, as they can after a failover. A
// query cannot tell that from a slow answer, so one connection that does nothing else keeps asking.
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { SECOND } from '~/base/time'
import { surviveLoss } from './connect'
import type { ClientWithPort } from './pool-client'

const PAUSE_MS = SECOND
const SILENT_AFTER_MS = 3 * SECOND

type Pulse = 'answered' | 'closed' | 'silent'

const rest = (ms: number) => sleep(ms, undefined, { ref: false })

function ping(client: pg.Client): Promise<Pulse> {
  return client.query('SELECT 1').then(
    () => 'answered',
    () => 'closed',
  )
}

function waitFor(answer: Promise<Pulse>, ms = SILENT_AFTER_MS): Promise<Pulse> {
  return Promise.race([answer, rest(ms).then((): Pulse => 'silent')])
}

export class Heartbeat {
  readonly #watched = new Set<ClientWithPort>()
  #isStopped = false

  /** Takes over `client`, which is connected. */
  constructor(
    private client: pg.Client,
    private readonly config: pg.ClientConfig,
  ) {
    void this.#run()
  }

  watch(connection: ClientWithPort): void {
    this.#watched.add(connection)
    connection.once('end', () => this.#watched.delete(connection))
  }

  stop(): void {
    this.#isStopped = true
    void this.client.end()
  }

  async #run(): Promise<void> {
    let answer: Promise<Pulse> | undefined
    for (await rest(PAUSE_MS); !this.#isStopped; await rest(PAUSE_MS)) {
      answer ??= ping(this.client)
      if ((await waitFor(answer)) === 'answered') {
        answer = undefined
        continue
      }
      const suspects = [...this.#watched]
      const fresh = await this.#reconnect()
      if (!fresh) continue
      // If the database or this process had only stalled, the answer has come by now.
      if ((await waitFor(answer, PAUSE_MS)) === 'silent')
        for (const connection of suspects) connection.destroy()
      void this.client.end()
      this.client = fresh
      answer = undefined
    }
    this.stop()
  }

  /** Opens a new connection, and returns it if it answers. */
  async #reconnect(): Promise<pg.Client | undefined> {
    if (this.#isStopped) return undefined
    const client = new pg.Client(this.config)
    surviveLoss(client)
    const answer = client.connect().then(
      () => ping(client),
      (): Pulse => 'closed',
    )
    if ((await waitFor(answer)) === 'answered') return client
    void client.end()
  }
}
