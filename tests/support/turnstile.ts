// Plays Cloudflare Turnstile: its script, and the check of a token, which passes once.
import { randomUUID } from 'node:crypto'
import { localServer } from './net'

const SECRET = 'turnstile-secret'
const SITE_KEY = 'turnstile-site'

const scriptWith = (token) => `window.turnstile = {
  render(container, { sitekey, callback }) {
    const button = Object.assign(document.createElement('button'), { type: 'button', textContent: 'I am human' })
    button.onclick = () => callback(sitekey === '${SITE_KEY}' ? '${token}' : 'wrong site')
    container.append(button)
    return 'widget'
  },
  remove() {},
}`

export async function playTurnstile() {
  const tokens = new Set()
  function newToken() {
    const token = randomUUID()
    tokens.add(token)
    return token
  }
  const server = await localServer(({ url, body }, response) => {
    turnstile.requests.push(url)
    if (url.startsWith('/turnstile/v0/api.js'))
      return response
        .writeHead(200, { 'content-type': 'text/javascript' })
        .end(scriptWith(newToken()))
    const fields = new URLSearchParams(body)
    const error =
      fields.get('secret') === SECRET
        ? !tokens.delete(fields.get('response')) && 'invalid-input-response'
        : 'invalid-input-secret'
    response.end(JSON.stringify({ success: !error, 'error-codes': error ? [error] : [] }))
  })
  const turnstile = {
    newToken,
    requests: [],
    close: server.close,
    settings: {
      TURNSTILE_SITE_KEY: SITE_KEY,
      TURNSTILE_SECRET_KEY: SECRET,
      TURNSTILE_BASE_URL: server.url,
    },
  }
  return turnstile
}
