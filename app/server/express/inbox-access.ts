// Decides who may read the local inbox, which shows everybody's codes.
import type { IncomingMessage } from 'node:http'
import type { Request, Response } from 'express'
import { isLoopback } from '~/base/hosts'
import type { Services } from '~/flows/services'
import { bareAddress } from './client-ip'
import type { Cookies } from './cookies'
import { queryOf } from './query'

const OWNER = 'local inbox'
const PROXY_HEADER =
  /^(forwarded|via|x-forwarded-.*|x-real-ip|x-original-.*|(cf-connecting|true-client|x-client)-ip)$/

/**
 * Tells whether a request came straight from this machine: not through a proxy, and not by a
 * foreign name that points here.
 */
export function isDirectAndLocal({ headers, httpVersion, socket }: IncomingMessage): boolean {
  // nginx adds no header unless told to, but it speaks HTTP/1.0 to what it proxies.
  if (httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name)))
    return false
  // A host that listens on every interface sees 127.0.0.1 as ::ffff:127.0.0.1.
  const address = bareAddress(socket.remoteAddress ?? '') ?? ''
  return isLoopback((headers.host ?? '').replace(/:\d+$/, '')) && isLoopback(address)
}

/** Makes a link with a key, for a developer whose framework hides where a request came from. */
export function inboxLink({ site, keyring }: Services): string {
  return `${site.url}/dev/inbox?key=${keyring.seal('', OWNER)}`
}

/** A browser that has opened the link keeps its key in a cookie. */
export function mayReadInbox(
  { keyring }: Services,
  cookies: Cookies,
  request: Request,
  response: Response,
): boolean {
  if (isDirectAndLocal(request)) return true
  const isKey = (text?: string | null) => !!text && keyring.tryToOpen(text, OWNER) !== undefined
  const key = queryOf(request).get('key')
  if (!isKey(key)) return isKey(cookies.readOne(request, 'inbox'))
  cookies.write(response, 'inbox', key)
  return true
}
