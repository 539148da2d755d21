// Writes tests/fixtures/used-NNNN.sql and .json, for the newest migration.
import { ensureBuilt, root, run } from './steps.js'

/** Two folders deep, like the tests' helpers, which find the build from where they are. */
const BUNDLE = 'build/.fixture/make.js'

ensureBuilt()
await (
  await import('esbuild')
).build({
  absWorkingDir: root,
  entryPoints: ['tests/fixtures/make-used-database.ts'],
  outfile: BUNDLE,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
})
run(process.execPath, [BUNDLE])
