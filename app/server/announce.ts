import type { Wired } from './wire'

/** Tells the person who started us. Without a terminal it is logged, so that every line is JSON. */
export function announce({ app }: Wired, lines: string[]): void {
  // The space keeps what follows out of a URL that a terminal makes clickable.
  const spaced = lines.map((line) => `${line} `)
  if (process.stdout.isTTY) console.log(`\n  ${spaced.join('\n  ')}\n`)
  else app.log.child({}, { level: 'info' }).info(spaced.join('| '))
}

/** Says where the pages and the mails are. `url` stands for APP_URL. */
export function announceStart(wired: Wired, url = wired.app.site.url): void {
  const { app, inbox, transports } = wired
  announce(wired, [
    `${app.site.name} is running at ${url}`,
    inbox
      ? `Mail goes to the local inbox at ${url}/dev/inbox`
      : `Mail goes through ${transports.email.name}${transports.fallback ? ', or else SMTP_FALLBACK_URL' : ''}`,
  ])
}
