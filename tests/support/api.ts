import { cli } from './process'

/** Calls the API with a key. The answer has the status, the headers and the parsed body. */
export function apiClient(url, key) {
  async function call(method, path, body, headers = {}) {
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json', ...headers },
    })
    return { status: response.status, headers: response.headers, body: await response.json() }
  }
  return {
    key,
    call,
    start: (body, headers) => call('POST', '/verifications', body, headers),
    check: (id, code) => call('POST', `/verifications/${id}/check`, { code }),
    statusOf: async (id) => (await call('GET', `/verifications/${id}`)).body.status,
  }
}

export async function newKey(app, ...options) {
  const { id, key } = (await cli(['keys', 'create', 'shop', '--json', ...options], app.env)).json()
  return { id, ...apiClient(app.url, key) }
}
