// Hands a result or a form from one request to a later one of the same browser, in cookies that are
// used once.
import type { Request, Response } from 'express'
import { ignoreOutage } from '~/base/errors'
import type { Services, Visitor } from '~/flows/services'
import { findSignedIn } from '~/flows/session'
import type { WaitingForm } from '~/http/form-reply'
import { ownPathOf } from '~/input/redirect'
import type { Cookies } from './cookies'
import { queryOf } from './query'

/** Browsers drop a larger cookie. */
const LONGEST_COOKIE = 3900

interface Kept {
  path: string
  userId: string
  keptAt: number
  form: WaitingForm
}

export class CarryOver {
  constructor(
    private readonly app: Services,
    private readonly cookies: Cookies,
    private readonly visitor: Visitor,
    private readonly request: Request,
    private readonly response: Response,
  ) {}

  /**
   * Returns the result that a page is to show, once. The URL names it, which ties it to one tab.
   * The cookie proves that it has only just happened, so a reload, Back or a bookmark shows
   * nothing.
   */
  takeResult(): string | undefined {
    const result = queryOf(this.request).get('done')
    if (!result || this.cookies.readOne(this.request, 'result') !== result) return undefined
    this.cookies.write(this.response, 'result', null)
    return result
  }

  /** Keeps a form while its sender confirms who they are. */
  async keepForm(form: WaitingForm): Promise<void> {
    const userId = (await findSignedIn(this.app, this.visitor))?.user.id ?? ''
    const kept: Kept = { path: this.request.path, userId, keptAt: Date.now(), form }
    const sealed = this.app.keyring.seal(JSON.stringify(kept), this.#owner)
    this.cookies.write(this.response, 'form', sealed.length <= LONGEST_COOKIE ? sealed : null)
  }

  /**
   * Returns the kept form to the same account, once it has signed in again. Any visit to the form's
   * page uses it up.
   */
  async takeForm(): Promise<WaitingForm | undefined> {
    const kept = this.#readForm()
    if (this.request.method !== 'GET' || kept?.path !== this.request.path) return undefined
    this.cookies.write(this.response, 'form', null)
    const session = await findSignedIn(this.app, this.visitor).catch(ignoreOutage)
    const isConfirmed = session?.user.id === kept.userId && +session.createdAt >= kept.keptAt
    return isConfirmed ? kept.form : undefined
  }

  /** Sets the cookie for the result that a redirect names, and drops a form that was given up. */
  beforeRedirect(to: URL, hasSignedIn: boolean): void {
    const page = ownPathOf(this.app.site, to)
    const result = page && to.searchParams.get('done')
    if (result) this.cookies.write(this.response, 'result', result)
    // The person has given that form up, and confirmed for something else.
    const path = hasSignedIn && this.#readForm()?.path
    if (path && path !== page) this.cookies.write(this.response, 'form', null)
  }

  get #owner(): string {
    return `form ${this.visitor.browser}`
  }

  #readForm(): Kept | undefined {
    const sealed = this.cookies.readOne(this.request, 'form')
    const text = sealed && this.app.keyring.tryToOpen(sealed, this.#owner)
    return text ? (JSON.parse(text) as Kept) : undefined
  }
}
