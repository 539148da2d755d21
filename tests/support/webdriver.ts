// Firefox and WebKit as the system has them, through plain WebDriver. Playwright needs builds of its own.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { eventually, freePort } from './net'

const BROWSERS = {
  Firefox: {
    command: (port) => ['geckodriver', '--port', port],
    capabilities: { 'moz:firefoxOptions': { args: ['-headless'] } },
  },
  WebKit: {
    command: (port) => ['xvfb-run', '-a', 'WebKitWebDriver', `--port=${port}`],
    capabilities: {},
  },
}

export async function startBrowser(name) {
  const port = String(await freePort())
  const [command, ...args] = BROWSERS[name].command(port)
  const driver = spawn(command, args, { stdio: 'ignore', detached: true })
  await once(driver, 'spawn').catch(() => {
    throw new Error(`${command} is missing: see "Tests" in CONTRIBUTING.md`)
  })
  async function call(path, body, method = body ? 'POST' : 'GET') {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      headers: { 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
    })
    const { value } = await response.json()
    if (!response.ok) throw new Error(`${name}: ${value.error}: ${value.message}`)
    return value
  }
  await eventually(command, () => call('/status').catch(() => false))
  const { sessionId } = await call('/session', {
    capabilities: { alwaysMatch: BROWSERS[name].capabilities },
  })
  const session = (path, ...more) => call(`/session/${sessionId}${path}`, ...more)

  const run = (script) => session('/execute/sync', { script: `return ${script}`, args: [] })
  const HYDRATED = `Object.keys(document.querySelector('main') ?? {}).some((key) => key.startsWith('__react'))`
  async function element(selector) {
    const script = `${HYDRATED} && document.querySelector(${JSON.stringify(selector)})`
    return `/element/${Object.values(await eventually(selector, () => run(script).catch(() => false)))[0]}`
  }
  return {
    run,
    open: (url) => session('/url', { url }),
    type: async (selector, text) => session(`${await element(selector)}/value`, { text }),
    click: async (selector) => session(`${await element(selector)}/click`, {}),
    forgetCookies: () => session('/cookie', undefined, 'DELETE'),
    async close() {
      await session('', undefined, 'DELETE')
      process.kill(-driver.pid)
    },
  }
}
