// What every measurement is given, and what it returns.
import type { Sink } from './http'
import type { Figures, Plan } from './rounds'
import type { Server } from './servers'

export interface Setup {
  sink: Sink
  plan: Plan
  /** The URL of an empty database on this machine. */
  postgresql?: string
  /** A built checkout of another release. */
  baseline?: string
  start(settings?: object): Promise<Server>
}

export type Lines = Record<string, string>

/** What a comparison finds in one run. */
export interface Compared {
  /** By work, and then by side. */
  results?: Record<string, Record<string, Figures>>
  /** Our rate over Better Auth's, by work. */
  ratios?: Record<string, number>
  others?: Record<string, number>
}

export async function using<T>(
  starting: Promise<Server>,
  work: (server: Server) => Promise<T>,
): Promise<T> {
  const server = await starting
  return work(server).finally(() => server.stop())
}
