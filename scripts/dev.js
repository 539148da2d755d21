// Pages, flows and styles reload as they are saved. A change to the services needs a restart.
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import dotenv from 'dotenv'
import { ensureBuilt } from './steps.js'

/**
 * Returns the path of APP_URL. Vite needs it before it can load the code that reads the settings.
 * @returns {string}
 */
function readPath() {
  const inFile = existsSync('.env') ? dotenv.parse(readFileSync('.env')).APP_URL : undefined
  return /\/\/[^/]+([\w./-]*?)\/?$/.exec(process.env.APP_URL || inFile || '')?.[1] ?? ''
}

ensureBuilt()
// Left to itself, Vite opens a fixed port for hot reload on every interface.
const reloads = createServer().listen(0, '127.0.0.1')
await once(reloads, 'listening')
const { address, port } = /** @type {import('node:net').AddressInfo} */ (reloads.address())
const hmr = { server: reloads, host: address, clientPort: port }
const vite = await (
  await import('vite')
).createServer({ base: `${readPath()}/`, server: { middlewareMode: true, hmr } })
const { serve } = await vite.ssrLoadModule('/app/cli/commands/serve.ts')
try {
  await serve({
    mode: 'development',
    build: () => vite.ssrLoadModule('virtual:remix/server-build'),
    files: vite.middlewares,
    stylesheets: ['/app/ui/styles/base.css'],
  })
} catch (error) {
  console.error(error instanceof Error && error.name === 'OperatorError' ? error.message : error)
  process.exit(1)
}
