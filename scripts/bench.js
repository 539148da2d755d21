import { join } from 'node:path'
import { ensureBuilt, ensureInstalled, root, run } from './steps.js'

ensureBuilt()
ensureInstalled(join(root, 'bench'))
await (
  await import('esbuild')
).build({
  absWorkingDir: root,
  entryPoints: ['bench/src/main.ts'],
  outdir: 'bench/build',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
})
run(process.execPath, ['bench/build/main.js', ...process.argv.slice(2)], { stdio: 'inherit' })
