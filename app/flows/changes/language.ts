// Finds the language of an account's notices, and of its pages where the browser has chosen none.
import { findEarlierValue, recordChange } from '~/accounts/earlier-values'
import { findOldestSnapshot } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Brand } from '~/delivery/templates/layout'
import type { Translator } from '~/i18n/translator'
import { tokenIn } from '~/input/link'
import { findApiRequest } from '~/verification/api-requests'
import { goesWithoutPassword } from '../rules/password-policy'
import type { Services } from '../services'
import { asOwner, findSignedIn, type Bearer } from '../session'

export async function findAccountLanguage(app: Services, bearer: Bearer): Promise<string | null> {
  return (await findSignedIn(app, bearer))?.language ?? null
}

/** Finds the language of a mailed link or of the API's hosted page. `isApps` is true if an app chose it. */
export async function findLanguageOfPage(
  app: Services,
  path: string,
): Promise<{ language?: string | null; isApps: boolean } | undefined> {
  const token = tokenIn(path)
  const id = /^\/check\/([\w-]+)/.exec(path)?.[1]
  if (id) {
    const request = await app.db.read((tx) => findApiRequest(tx, 'id', id))
    return { language: request?.language, isApps: true }
  }
  const link = token ? await app.db.read((tx) => app.verifier.checkLink(tx, token)) : undefined
  if (!link?.issued) return undefined
  const { language, purpose } = link.issued
  // The sender of an invitation seldom knows the person's language, so their browser decides.
  const isGuess = purpose === 'invitation' && language === app.languages.translator().language
  return { language: isGuess ? null : language, isApps: purpose === 'api' }
}

export async function saveAccountLanguage(
  app: Services,
  bearer: Bearer,
  language: string,
): Promise<void> {
  const session = await findSignedIn(app, bearer)
  if (!session || session.language === language) return
  await asOwner(app, bearer, 'signed-in', async (tx, { user, session }) => {
    await recordChange(tx, session, 'language', user.language)
    await updateUser(tx, user, { language })
    return { ok: true }
  })
}

/** Returns the brand in the account's language. A mail that a page asked for uses the page's instead. */
export function brandFor(app: Services, user: User, hasNoReset = false): Brand & { t: Translator } {
  const noPassword = hasNoReset || goesWithoutPassword(app, user)
  return { ...app.site, noPassword, t: app.languages.translator(user.language, noPassword) }
}

/** Returns the brand for a security notice, in the language from before any thief's change. */
export async function noticeBrandFor(
  app: Services,
  tx: Tx,
  user: User,
  hasNoReset?: boolean,
): Promise<ReturnType<typeof brandFor>> {
  const restored = await findOldestSnapshot(tx, user.id)
  const language = restored
    ? restored.language
    : await findEarlierValue(tx, user.id, 'language', user.language)
  return brandFor(app, { ...user, language }, hasNoReset)
}
