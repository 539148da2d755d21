import type { Submission } from '~/flows/codes/submission'
import type { LocalInbox } from '~/flows/codes/local-inbox'
import type { Services, Visitor } from '~/flows/services'
import type { Finding } from './admin/findings'
import type { WaitingForm } from './form-reply'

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
    /** The result that this page's URL names, if it has only just happened. */
    takeResult(): string | undefined
    /** Keeps a form while its sender confirms who they are. Its page then gets it as `waitingForm`. */
    keepForm(form: WaitingForm): Promise<void>
    waitingForm?: WaitingForm
    /** This request as it can be kept and made again, if it is a plain form's. */
    describePost(): Submission | undefined
    setSession(token: string | null): void
    /** Sends a rendered page. As the body of a `Response` it would go through a stream, which is slow. */
    setPage(html: string): void
    setRetryAfter(ms: number): void
    /** Makes the answer a 503, in place of the error page that Remix renders. */
    setOutage(error: Error): void
  }
}
