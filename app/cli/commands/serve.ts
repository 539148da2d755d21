import type { FrontEnd } from '~/server/express/front-end'
import { readEnvironment } from '~/server/settings/env-file'
import { startServer } from '~/server/start'

export async function serve(frontEnd?: FrontEnd): Promise<void> {
  const { app, inbox, transports, stop } = await startServer(readEnvironment(), { frontEnd })
  const lines = [
    `${app.site.name} is running at ${app.site.url} `,
    inbox
      ? `Mail goes to the local inbox at ${app.site.url}/dev/inbox `
      : `Mail goes through ${transports.email.name}${transports.fallback ? ', or else SMTP_FALLBACK_URL' : ''} `,
  ]
  // For a person at a terminal; anything else that reads the output gets JSON on every line.
  if (process.stdout.isTTY) console.log(`\n  ${lines.join('\n  ')}\n`)
  else app.log.child({}, { level: 'info' }).info(lines.join('| '))

  let stopping: Promise<never> | undefined
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      stopping ??= stop().then(() => process.exit(0))
    })
  }
}
