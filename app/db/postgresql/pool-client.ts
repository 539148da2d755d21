import { Socket } from 'node:net'
import pg from 'pg'

/** This client knows the port at our end of its connection, and can drop the connection. */
export class ClientWithPort extends pg.Client {
  localPort?: number
  readonly #socket: Socket

  constructor(config?: pg.ClientConfig) {
    const socket = new Socket()
    super({ ...config, stream: () => socket })
    socket.once('connect', () => (this.localPort = socket.localPort))
    this.#socket = socket
  }

  /** Returns only the last result if the text has several statements. Prisma's adapter reads one. */
  override query(...args: unknown[]): never {
    const answer: unknown = super.query(...(args as [string]))
    const last = (results: unknown): unknown => (Array.isArray(results) ? results.at(-1) : results)
    return (answer instanceof Promise ? answer.then(last) : answer) as never
  }

  /** Drops the connection. Its queries fail at once, and the pool replaces it. */
  destroy(): void {
    this.#socket.destroy()
  }
}
