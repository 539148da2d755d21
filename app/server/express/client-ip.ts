import { isIP } from 'node:net'
import type { Request } from 'express'

/** Proxies write 192.0.2.1:5001, [2001:db8::1]:5001 and ::ffff:192.0.2.1 for a bare address. */
function bareAddress(written: string): string | undefined {
  const text = written.replace(/^"|"$/g, '').replace(/%[\w.-]+/, '')
  const address = [text, /^\[(.*)\](:\d+)?$/.exec(text)?.[1], text.replace(/:\d+$/, '')].find(
    (candidate) => isIP(candidate ?? ''),
  )
  return address?.replace(/^::ffff:(?=.*\.)/i, '')
}

/** The visitor's IP address. If the proxy reports something else, it is the proxy's own. */
export function clientIp({ ip, socket }: Request): string {
  return bareAddress(ip ?? '') ?? bareAddress(socket.remoteAddress ?? '') ?? 'unknown'
}
