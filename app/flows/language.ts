// An account's language: that of its notices, and of its pages where the browser has chosen none.
import { updateUser, type User } from '~/accounts/users'
import type { Brand } from '~/delivery/templates/layout'
import type { Translator } from '~/i18n/translator'
import { goesWithoutPassword } from './joining/password-policy'
import type { Services, Visitor } from './services'
import { findSession } from './session'

type Bearer = Pick<Visitor, 'sessionToken'>

export async function findAccountLanguage(app: Services, bearer: Bearer): Promise<string | null> {
  if (!bearer.sessionToken) return null
  return (await app.db.read((tx) => findSession(app, tx, bearer)))?.language ?? null
}

export async function saveAccountLanguage(
  app: Services,
  bearer: Bearer,
  language: string,
): Promise<void> {
  if (!bearer.sessionToken) return
  const session = await app.db.read((tx) => findSession(app, tx, bearer))
  if (!session || session.language === language) return
  await app.db.write(async (tx) => {
    if (await findSession(app, tx, bearer)) await updateUser(tx, session.user, { language })
  })
}

/** For the notices of an account. A mail that a page asked for takes the page's language instead. */
export function brandFor(app: Services, user: User): Brand & { t: Translator } {
  const noPassword = goesWithoutPassword(app, user)
  return { ...app.site, noPassword, t: app.languages.translator(user.language, noPassword) }
}
