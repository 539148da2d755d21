import { isIP } from 'node:net'
import type { Request } from 'express'

/** Extracts the address from 192.0.2.1:5001, [2001:db8::1]:5001 or ::ffff:192.0.2.1. */
export function bareAddress(written: string): string | undefined {
  const text = written.replace(/^"|"$/g, '').replace(/%[\w.-]+/, '')
  const address = [text, /^\[(.*)\](:\d+)?$/.exec(text)?.[1], text.replace(/:\d+$/, '')].find(
    (candidate) => isIP(candidate ?? ''),
  )
  return address?.replace(/^::ffff:(?=.*\.)/i, '')
}

/** Returns the visitor's IP address, or the proxy's own if the proxy reports no valid one. */
export function clientIp({ ip, socket }: Request): string {
  return bareAddress(ip ?? '') ?? bareAddress(socket.remoteAddress ?? '') ?? 'unknown'
}
