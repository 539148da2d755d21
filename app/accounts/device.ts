import Bowser from 'bowser'
import { memoize } from '~/base/memoize'
import { english } from '~/i18n/catalogues'
import type { Translator } from '~/i18n/translator'

/** Where a request came from. Both values are the client's word, kept only to be shown. */
export interface Device {
  userAgent: string
  ip: string
}

const MOST_KEPT = 500

/** The parser tries dozens of patterns, and most visitors share a few user agents. */
const parse = memoize(MOST_KEPT, (userAgent: string) => {
  const { browser, os } = Bowser.parse(userAgent || ' ')
  const known = Object.values(Bowser.BROWSER_MAP).find((name) => name === browser.name)
  return { browser: known, system: os.name }
})

/** "Firefox on Linux". Only names that the parser knows, since this goes into mails. */
export function describeDevice(userAgent: string, t: Translator = english): string {
  const { browser = t('device.unknown'), system } = parse(userAgent)
  return system ? t('device.browserOnSystem', { browser, system }) : browser
}
