// Moves Date for this process, and so for a server running in it. Timers keep to real time.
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
