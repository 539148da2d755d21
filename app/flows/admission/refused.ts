// Remembers where a session was refused, so that "Use another account" does not offer the same account again.
import { ignoreOutage } from '~/base/errors'
import { MINUTE } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { charge, recentCharges } from '~/db/ledger'
import { authorizationIn } from '~/input/openid'
import type { Services } from '../services'
import type { Session } from '../session'

const MEMORY = 10 * MINUTE
const MOST_PLACES = 20

/** Names the place of a destination: an OpenID client, a guarded site, or a page on our origin. */
function placeOf({ site }: Services, destination: string): string {
  const client = authorizationIn(destination)?.get('client_id')
  if (client) return hashToken(client)
  const { origin } = URL.canParse(destination) ? new URL(destination) : site
  return hashToken(origin === site.origin ? destination.replace(/[?#].*/, '') : origin)
}

async function listPlaces({ db }: Services, { id }: Session): Promise<(string | null)[]> {
  const charges = await db.read((tx) => recentCharges(tx, `refused:${id}`, MEMORY, MOST_PLACES))
  return charges.map(({ about }) => about)
}

export async function noteRefused(
  app: Services,
  session: Session,
  destination: string,
): Promise<void> {
  const places = await listPlaces(app, session)
  const place = placeOf(app, destination)
  if (places.length >= MOST_PLACES || places.includes(place)) return
  await app.db.write((tx) => charge(tx, `refused:${session.id}`, place)).catch(ignoreOutage)
}

export async function wasRefused(
  app: Services,
  session: Session,
  destination: string,
): Promise<boolean> {
  return (await listPlaces(app, session)).includes(placeOf(app, destination))
}
