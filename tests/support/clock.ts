// Moves Date for this process, and so for a server running in it. Timers keep to real time, until `skipAhead`.
// process.ts loads this file into a server as it is, so it must stay plain JavaScript.
const RealDate = Date
let offset = 0
let frozenAt

const now = () => frozenAt ?? RealDate.now() + offset

globalThis.Date = new Proxy(RealDate, {
  construct: (target, args, newTarget) =>
    Reflect.construct(target, args.length ? args : [now()], newTarget),
  get: (target, name) => (name === 'now' ? now : target[name]),
})

export function travel(ms) {
  if (frozenAt === undefined) offset += ms
  else frozenAt += ms
}

export function freeze(at = now()) {
  frozenAt = at
}

/** Goes on from the frozen moment, or from where it was if that is later. */
export function thaw() {
  offset = Math.max(offset, now() - RealDate.now())
  frozenAt = undefined
}

/** Test files share a process, and a command that a test runs has the real time. */
export function resetClock() {
  offset = 0
  frozenAt = undefined
}

const { setTimeout: realSetTimeout, clearTimeout: realClearTimeout } = globalThis
const longTimers = new Map()

globalThis.setTimeout = Object.assign((callback, ms, ...args) => {
  if (!(ms >= 5000)) return realSetTimeout(callback, ms, ...args)
  function fire() {
    clearTimeout(timer)
    callback(...args)
  }
  const timer = realSetTimeout(fire, ms)
  longTimers.set(timer, { fire, dueAt: performance.now() + ms })
  return timer
}, realSetTimeout)

globalThis.clearTimeout = (timer) => {
  longTimers.delete(timer)
  realClearTimeout(timer)
}

/** Fires at once, in order, the timeouts of five seconds or more that are due within `ms`. */
export function skipAhead(ms) {
  const until = performance.now() + ms
  for (const [timer, { fire, dueAt }] of [...longTimers].sort(([, a], [, b]) => a.dueAt - b.dueAt))
    if (dueAt <= until && longTimers.has(timer)) fire()
}
