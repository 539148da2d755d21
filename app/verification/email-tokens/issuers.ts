// What the network says about issuers: which one a domain names, and the keys of each.
import { Resolver } from 'node:dns/promises'
import { Readable } from 'node:stream'
import type { ReadableStream } from 'node:stream/web'
import { createRemoteJWKSet, customFetch, type RemoteJWKSet } from 'jose'
import { LRUCache } from 'lru-cache'
import readBody from 'raw-body'
import * as z from 'zod'
import { whyFetchFailed } from '~/base/fetch-failures'
import { MINUTE, SECOND } from '~/base/time'

const TIMEOUT = 5 * SECOND
const LARGEST_ANSWER = '64kb'
const KEEP = { answer: 5 * MINUTE, failure: 30 * SECOND, most: 1000 }

const metadataSchema = z.object({ jwks_uri: z.url({ protocol: /^https$/ }) })

/** The draft writes an issuer as a host, and Chromium as an origin. */
export function originOf(issuer: string): string {
  return `https://${issuer.replace(/^https:\/\//, '').toLowerCase()}`
}

/** Follows no redirect, which could lead to a host that nobody listed. */
async function fetchSmall(url: string): Promise<Response> {
  const { status, body } = await fetch(url, {
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT),
  }).catch((error: unknown) => {
    throw new Error(`${url} cannot be reached: ${whyFetchFailed(error)}`)
  })
  const stream = body ? Readable.fromWeb(body as ReadableStream) : Readable.from([])
  try {
    if (status !== 200) throw new Error(`${url} answered ${status}`)
    return new Response(await readBody(stream, { limit: LARGEST_ANSWER, encoding: 'utf8' }))
  } finally {
    stream.destroy()
  }
}

/** Caches each lookup as a promise, so that callers share it. One that fails is kept for less long. */
function cached<T>(lookUp: (key: string) => Promise<T>): (key: string) => Promise<T> {
  const lookups = new LRUCache<string, Promise<T>>({
    max: KEEP.most,
    ttl: KEEP.answer,
    memoMethod(key) {
      const lookup = lookUp(key)
      lookup.catch(() => lookups.set(key, lookup, { ttl: KEEP.failure }))
      return lookup
    },
  })
  return (key) => lookups.memo(key)
}

export class Issuers {
  readonly #resolver = new Resolver({ timeout: SECOND, tries: 2 })

  constructor(
    private readonly listed: string[],
    dnsServers?: string[],
  ) {
    if (dnsServers) this.#resolver.setServers(dnsServers)
  }

  isListed(issuer: string): boolean {
    return this.listed.includes(issuer)
  }

  /** For a listed issuer. The library keeps the keys, and asks again for one that it does not know. */
  readonly keysOf = cached(async (issuer): Promise<RemoteJWKSet> => {
    const response = await fetchSmall(`${issuer}/.well-known/email-verification`)
    const metadata = metadataSchema.safeParse(await response.json()).data
    if (!metadata) throw new Error(`${issuer} names no https address for its keys`)
    return createRemoteJWKSet(new URL(metadata.jwks_uri), { [customFetch]: fetchSmall })
  })

  /** Nothing unless the domain has exactly one record. */
  readonly namedBy = cached(async (domain): Promise<string | undefined> => {
    const [record, another] = await this.#resolver.resolveTxt(`_email-verification.${domain}`)
    const host = another ? undefined : /^iss=(\S+)$/.exec(record?.join('').trim() ?? '')?.[1]
    return host && originOf(host)
  })
}
