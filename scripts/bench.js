import { join } from 'node:path'
import { ensureBuilt, ensureInstalled, root, runTypeScript } from './steps.js'

ensureBuilt()
ensureInstalled(join(root, 'bench'))
await runTypeScript('bench/src/main.ts', 'bench/build/main.js', process.argv.slice(2))
