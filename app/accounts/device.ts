import Bowser from 'bowser'
import { english } from '~/i18n/catalogues'
import type { Translator } from '~/i18n/translator'

/** Where a request came from. Both values are the client's word, kept only to be shown. */
export interface Device {
  userAgent: string
  ip: string
}

/** "Firefox on Linux". Only names that the parser knows, since this goes into mails. */
export function describeDevice(userAgent: string, t: Translator = english): string {
  const { browser, os } = Bowser.parse(userAgent || ' ')
  const name =
    Object.values(Bowser.BROWSER_MAP).find((known) => known === browser.name) ?? t('device.unknown')
  return os.name ? t('device.browserOnSystem', { browser: name, system: os.name }) : name
}
