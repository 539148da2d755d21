// Adds the support address to every message that sends someone to the people who run the site.
import { createLiteralElement, isArgumentElement, parse } from '@formatjs/icu-messageformat-parser'
import { builtInCatalogue, type Catalogue } from './catalogues'
import type { Compiled, MessageKey } from './translator'

/** Told by the English, so that a new message of this kind needs no other mark. */
export function asksForHelp(key: MessageKey): boolean {
  return builtInCatalogue('en')[key].includes('the people who run')
}

/** The message, set into `common.support`. */
export function withContact(catalogue: Catalogue, key: MessageKey, email: string): Compiled {
  return parse(catalogue['common.support']).flatMap((element) => {
    if (!isArgumentElement(element)) return element
    if (element.value === 'sentence') return parse(catalogue[key])
    return element.value === 'email' ? createLiteralElement(email) : element
  })
}
