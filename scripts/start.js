import { pathToFileURL } from 'node:url'
import { ensureBuilt, root } from './steps.js'

ensureBuilt()
// In this process, so that signals reach the server.
await import(pathToFileURL(`${root}/build/app/cli.js`).href)
