// Small apps for the generated journeys. Each greets whoever has arrived, in an element #arrived.
import { randomUUID } from 'node:crypto'
import { request as forward } from 'node:http'
import { localServer } from './net'

const html = (response, body) =>
  response
    .writeHead(200, { 'content-type': 'text/html', 'cache-control': 'no-store' })
    .end(`<main>${body}</main>`)
const greet = (response, email) => html(response, `<h1 id="arrived">${email}</h1>`)
const redirect = (response, location) => response.writeHead(302, { location }).end()

/** Set `client` before use. It keeps its state in a cookie, and notes each request that is answered twice. */
export async function openIdSite() {
  const [browsers, answered] = [new Map(), new Set()]
  const site = await localServer(async ({ url, headers }, response) => {
    const id = /site=([\w-]+)/.exec(headers.cookie)?.[1] ?? randomUUID()
    response.setHeader('set-cookie', `site=${id}; Path=/`)
    const browser = browsers.get(id) ?? browsers.set(id, { requests: new Map() }).get(id)
    const here = new URL(url, site.url)
    if (here.pathname === '/callback') {
      const state = here.searchParams.get('state')
      if (answered.has(state)) site.answeredTwice.push(state)
      answered.add(state)
      const request = browser.requests.get(state)
      if (!request)
        return html(response, '<h1>Not signed in</h1><a class="button" href="/">Try again</a>')
      const { access_token } = await site.client.post('token', request.grant(here))
      browser.email = (await (await site.client.userinfo(access_token)).json()).email
      return redirect(response, '/')
    }
    if (here.pathname !== '/') return response.writeHead(404).end()
    if (browser.email) return greet(response, browser.email)
    const request = await site.client.request()
    browser.requests.set(request.state, request)
    redirect(response, request.url)
  })
  return Object.assign(site, { answeredTwice: [] })
}

/** On our own host name, so that it gets our cookie. It asks as a proxy would. Set `app` before use. */
export async function guardedSite() {
  const site = await localServer(async ({ url, headers: { cookie = '' } }, response) => {
    const headers = { cookie, 'x-original-url': site.origin + url }
    const answer = await fetch(`${site.app.url}/auth/forward`, { headers })
    if (!answer.ok) return redirect(response, answer.headers.get('location'))
    return url === '/board?item=7'
      ? greet(response, answer.headers.get('remote-email'))
      : html(response, 'Lost')
  })
  return Object.assign(site, { origin: site.url.replace('127.0.0.1', 'localhost') })
}

/**
 * A host app that passes on the requests under `path`. Its own pages are named like ours, and all
 * but `/` need a sign-in. It notes each request for a file, which can only be a stray one of ours.
 * Set `port` to ours before use.
 */
export async function hostSite(path) {
  const site = await localServer(async ({ url, method, headers, body }, response) => {
    const ours = `http://127.0.0.1:${site.port}`
    const { pathname } = new URL(url, ours)
    if (`${pathname}/`.startsWith(`${path}/`))
      return forward(ours + url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      )
        .on('error', () => response.destroy())
        .end(body)
    if (headers['sec-fetch-dest'] !== 'document') {
      // A browser asks for this by itself, on a page that names no icon.
      if (url !== '/favicon.ico') site.strays.push(url)
      return response.writeHead(404).end()
    }
    if (pathname === '/') return html(response, '<h1>The host</h1>')
    const { cookie = '' } = headers
    const { user } = await (
      await fetch(`${ours}${path}/api/session`, { headers: { cookie } })
    ).json()
    if (!user)
      return redirect(response, `${path}/login?${new URLSearchParams({ redirectTo: url })}`)
    return url.endsWith('?of=host') ? greet(response, user.email) : html(response, '<h1>Lost</h1>')
  })
  return Object.assign(site, { origin: site.url.replace('127.0.0.1', 'localhost'), strays: [] })
}

/** Sends people to the hosted page until their address is approved. Set `api` before use. */
export async function shopSite() {
  const started = new Map()
  const site = await localServer(async ({ url }, response) => {
    const to = new URL(url, site.url).searchParams.get('to')
    if (!to) return response.writeHead(404).end()
    if (started.has(to) && (await site.api.statusOf(started.get(to))) === 'approved')
      return greet(response, to)
    const { body } = await site.api.start({ to, language: 'de', redirectUrl: site.url + url })
    started.set(to, body.id)
    redirect(response, body.url)
  })
  return site
}
