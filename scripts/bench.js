import { join } from 'node:path'
import { ensureBuilt, ensureInstalled, root, runTool, runTypeScript } from './steps.js'

ensureBuilt()
ensureInstalled(join(root, 'bench'))
runTool('@remix-run/dev/dist/cli.js', ['vite:build', '--logLevel', 'warn'], {
  cwd: join(root, 'bench/better-auth/pages'),
  env: { ...process.env, NODE_ENV: 'production' },
})
await runTypeScript('bench/src/main.ts', 'bench/build/main.js', process.argv.slice(2))
