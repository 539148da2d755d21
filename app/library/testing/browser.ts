/** A browser without JavaScript: it keeps cookies, and follows redirects on the same site. */
export class TestBrowser {
  readonly #cookies = new Map<string, string>()
  /** That of the last request, after its redirects. */
  url = ''

  constructor(
    private readonly origin: string,
    private readonly send = (request: Request): Promise<Response> => fetch(request),
  ) {}

  get cookieHeader(): string {
    return [...this.#cookies].map((pair) => pair.join('=')).join('; ')
  }

  /** As Playwright's `context.addCookies` takes them. */
  get cookies(): { name: string; value: string; url: string }[] {
    return [...this.#cookies].map(([name, value]) => ({ name, value, url: this.origin }))
  }

  get(path: string): Promise<Response> {
    return this.#request(path, {})
  }

  post(path: string, form: Record<string, string> = {}): Promise<Response> {
    return this.#request(path, { method: 'POST', body: new URLSearchParams(form) })
  }

  async #request(path: string, init: RequestInit): Promise<Response> {
    const headers = { cookie: this.cookieHeader, origin: this.origin }
    this.url = new URL(path, this.origin).href
    const response = await this.send(
      new Request(this.url, { ...init, headers, redirect: 'manual' }),
    )
    for (const line of response.headers.getSetCookie()) {
      const [, name = '', value] = /^([^=]+)=([^;]*)/.exec(line) ?? []
      if (value) this.#cookies.set(name, value)
      else this.#cookies.delete(name)
    }
    const location = response.status < 400 && response.headers.get('location')
    const next = location ? new URL(location, this.url) : undefined
    return next?.origin === this.origin ? this.get(next.href) : response
  }
}
