// What every measurement of Countersign by itself is given, and what it returns.
import type { Sink } from './http'
import type { Plan } from './rounds'
import type { Server } from './servers'

export interface Setup {
  sink: Sink
  plan: Plan
  /** The URL of an empty database on this machine. */
  postgresql?: string
  start(settings?: object): Promise<Server>
}

export type Lines = Record<string, string>

export async function using<T>(
  starting: Promise<Server>,
  work: (server: Server) => Promise<T>,
): Promise<T> {
  const server = await starting
  return work(server).finally(() => server.stop())
}
