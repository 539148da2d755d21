import type { LocalInbox } from '~/flows/local-inbox'
import type { Services, Visitor } from '~/flows/services'
import type { Finding } from './admin/findings'

declare module '@remix-run/node' {
  /** What every loader and action gets as `context`. `app/server/express/remix.ts` fills it in. */
  interface AppLoadContext {
    app: Services
    visitor: Visitor
    /** The posted text fields, already held to the size and shape limits. */
    form: URLSearchParams
    /** False when the request came without the cookie that every page sets. */
    cookieCameBack: boolean
    /** Only for a request that may see the local inbox. */
    inbox?: LocalInbox
    nonce: string
    /** The log, with this request's id on every line. */
    log(): Services['log']
    /** What `countersign doctor` would complain of. */
    findProblems(): Promise<Finding[]>
    setSession(token: string | null): void
    /** Sends a rendered page. As the body of a `Response` it would go through a stream, which is slow. */
    setPage(html: string): void
    setRetryAfter(ms: number): void
  }
}
