import { announceStart } from '~/server/announce'
import type { FrontEnd } from '~/server/express/front-end'
import { readEnvironment } from '~/server/settings/env-file'
import { startServer } from '~/server/start'

export async function serve(frontEnd?: FrontEnd): Promise<void> {
  const server = await startServer(readEnvironment(), { frontEnd })
  announceStart(server)

  let stopping: Promise<never> | undefined
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      stopping ??= server.stop().then(() => process.exit(0))
    })
  }
}
