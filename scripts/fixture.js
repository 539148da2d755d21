// Writes tests/fixtures/used-NNNN.sql and .json, for the newest migration. An argument names another folder.
import { ensureBuilt, runTypeScript } from './steps.js'

/** Two folders deep, like the tests' helpers, which find the build from where they are. */
const BUNDLE = 'build/.fixture/make.js'

ensureBuilt()
await runTypeScript('tests/fixtures/make-used-database.ts', BUNDLE, process.argv.slice(2))
