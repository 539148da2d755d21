// Sends a mail with the team's own words, in the site's layout.
import { languageAt } from '~/accounts/users'
import type { OwnMail } from '~/base/config'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import { ownMail } from '~/delivery/templates/own'
import { languageOfText } from '~/i18n/own-text'
import { parseAddress } from '~/input/address'
import { checkCanMail } from '../rules/address-policy'
import type { Services } from '../services'
import { hrefOfOwn } from './own-path'

/** Queues a mail in the transaction: it is sent if that commits, and otherwise never. */
export async function sendMail(app: Services, tx: Tx, content: OwnMail): Promise<Outcome> {
  const address = parseAddress(content.to)
  if (!address.ok) return address
  const refusal = checkCanMail(app.policy, address.value)
  if (refusal) return refusal
  const wish = app.languages.translator(content.language ?? (await languageAt(tx, address.value)))
  // If the text lacks the reader's language, the layout follows the text, also in its direction.
  const t = app.languages.translator(languageOfText(content.subject, wish.language))
  const button = content.button && { ...content.button, url: hrefOfOwn(app, content.button.url) }
  const message = ownMail({ ...app.site, t }, { ...content, button })
  await app.outbox.queue(tx, address.value, message, undefined, { lane: LANES.own })
  return { ok: true }
}
