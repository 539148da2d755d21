import Bowser from 'bowser'

/** Where a request came from. Both values are the client's word, kept only to be shown. */
export interface Device {
  userAgent: string
  ip: string
}

/** "Firefox on Linux". Only names that the parser knows, since this goes into mails. */
export function describeDevice(userAgent: string): string {
  const { browser, os } = Bowser.parse(userAgent || ' ')
  const name = Object.values(Bowser.BROWSER_MAP).find((known) => known === browser.name)
  return `${name ?? 'Unknown browser'}${os.name ? ` on ${os.name}` : ''}`
}
