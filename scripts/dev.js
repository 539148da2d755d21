// Pages, flows and styles reload as they are saved. A change to the services needs a restart.
import { ensureBuilt } from './steps.js'

ensureBuilt()
const vite = await (await import('vite')).createServer({ server: { middlewareMode: true } })
const { serve } = await vite.ssrLoadModule('/app/server/commands/serve.ts')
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
