import { parse } from 'node-html-parser'

/** A page as a browser without JavaScript has it. */
class Page {
  constructor(client, response, html, hops) {
    Object.assign(this, { client, html, hops, status: response.status, headers: response.headers })
    this.url = new URL(response.url)
    this.path = this.url.pathname.slice(client.mount.length)
    this.dom = parse(html, { blockTextElements: { script: false } })
    this.text = this.dom.querySelector('body')?.structuredText ?? html
  }

  has(field) {
    return this.dom.querySelector(`input[name="${field}"]`) !== null
  }

  /** Posts the form that has these fields, with its hidden ones. */
  submit(fields = {}, options = {}) {
    const valuesOf = (form) =>
      Object.fromEntries(
        form
          .querySelectorAll('input[name]')
          .map((input) => [input.getAttribute('name'), input.getAttribute('value') ?? '']),
      )
    const form = this.dom.querySelectorAll('main form').find((candidate) => {
      const values = valuesOf(candidate)
      return values.intent === fields.intent && Object.keys(fields).every((name) => name in values)
    })
    if (!form) throw new Error(`No form with ${Object.keys(fields)} at ${this.path}:\n${this.text}`)
    const action = new URL(form.getAttribute('action') ?? '', this.url)
    return this.client.post(action.href, { ...valuesOf(form), ...fields }, options)
  }
}

/** One browser: it keeps cookies, follows redirects and fills in forms. */
export class Client {
  cookies = new Map()

  /**
   * Requests for `origin` are sent to `base`, as a proxy in front would. If `base` has a path, the
   * paths that a test gives and gets are under it.
   */
  constructor(base, { headers = {}, origin = base } = {}) {
    const mount = new URL(base).pathname.replace(/\/$/, '')
    Object.assign(this, { base, mount, headers, origin: new URL(origin).origin })
  }

  get(path, options) {
    return this.request(path, options)
  }

  post(path, fields = {}, options = {}) {
    const headers = { origin: this.origin, ...options.headers }
    return this.request(path, {
      method: 'POST',
      body: new URLSearchParams(fields),
      ...options,
      headers,
    })
  }

  async request(path, { follow = true, ...init } = {}, hops = []) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ')
    const href = path.startsWith('/') ? this.mount + path : path.replace(`${this.origin}/`, '/')
    const response = await fetch(new URL(href, this.base), {
      ...init,
      redirect: 'manual',
      headers: { ...this.headers, ...(cookie && { cookie }), ...init.headers },
    })
    const setCookies = response.headers.getSetCookie()
    for (const line of setCookies) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) this.cookies.set(name, value)
      else this.cookies.delete(name)
    }
    const location = response.headers.get('location')
    const html = await response.text()
    hops = [...hops, { status: response.status, location, setCookies }]
    const next = location && new URL(location, this.origin).href
    const staysHere = next && `${next}/`.startsWith(`${this.origin}${this.mount}/`)
    if (follow && staysHere && response.status < 400) return this.request(next, {}, hops)
    return new Page(this, response, html, hops)
  }

  async fill(path, fields, options) {
    return (await this.get(path)).submit(fields, options)
  }

  /** Who is signed in here, or null. */
  async user() {
    const { status, html } = await this.get('/api/session')
    return status === 200 ? JSON.parse(html).user : null
  }

  /** Another browser with the same cookies, for submissions that race. */
  clone(base = this.base) {
    const twin = new Client(base, { headers: this.headers, origin: this.origin })
    twin.cookies = new Map(this.cookies)
    return twin
  }
}
