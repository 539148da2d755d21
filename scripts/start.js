import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { markAsServing } from './running.js'
import { buildIsFresh, ensureBuilt, root } from './steps.js'

const cli = join(root, 'build/app/cli.js')
const serves = (process.argv[2] ?? 'serve') === 'serve'

// Any other command keeps to the build that the server runs. A new one might migrate its database.
if (serves || !existsSync(cli) || !existsSync(join(root, 'node_modules'))) ensureBuilt()
else if (!buildIsFresh())
  console.error(
    'The sources have changed. This runs the last build; "npm run build" makes a new one.',
  )
if (serves) markAsServing()

// In this process, so that signals reach the server.
await import(pathToFileURL(cli).href)
