// Hands events to the hook `onEvent`, in this process.
import type { HookEvent } from '~/base/config'
import { SECOND } from '~/base/time'
import type { Transport } from '../transport'

/** The hook's own error is not stored, since it may name an account that is erased later. */
const FAILED = "The hook onEvent failed. The server's log says why."

/** `deliver` returns whether the hook has taken the event. */
export function hookTransport(deliver: (event: HookEvent) => Promise<boolean>): Transport {
  return {
    name: 'onEvent',
    batchSize: 1,
    // Keeps events in order, as long as the hook returns quickly.
    headStartMs: SECOND / 2,
    takesAccents: true,

    async send([{ id, text }]) {
      const isTaken = await deliver({ ...(JSON.parse(text) as HookEvent), id })
      return {
        results: isTaken ? { kind: 'sent' } : { kind: 'retry', error: FAILED, maybeSent: true },
      }
    },
  }
}
