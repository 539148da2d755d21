// What every page knows about the site, even an error page for which no loader has run.
import type { AppLoadContext } from '@remix-run/node'
import type { Theme } from '~/base/theme'
import type { Policy } from '~/flows/services'
import type { Direction } from '~/i18n/translator'

export interface SiteFacts {
  name: string
  /** APP_URL, which is `origin` and then `path`. */
  url: string
  origin: string
  path: string
  theme: Theme
  signup: Policy['signup']
  passwordMode: Policy['passwordMode']
  minPasswordLength: number
  passkeys: boolean
  phone: boolean
  providers: { id: string; name: string }[]
  localInbox: boolean
  language: string
  direction: Direction
  languages: { tag: string; name: string }[]
  /** The script with this language's messages. */
  messagesPath: string
}

export function siteFactsOf({ app, inbox, visitor }: AppLoadContext): SiteFacts {
  const { language, direction } = visitor.t
  return {
    name: app.site.name,
    url: app.site.url,
    origin: app.site.origin,
    path: app.site.path,
    theme: app.site.theme,
    signup: app.policy.signup,
    passwordMode: app.policy.passwordMode,
    minPasswordLength: app.policy.passwords.minLength,
    passkeys: app.webauthn.available,
    phone: app.policy.smsCountries !== null,
    providers: app.providers.map(({ id, name }) => ({ id, name })),
    localInbox: inbox !== undefined,
    language,
    direction,
    languages: app.languages.names,
    messagesPath: app.languages.script(language).path,
  }
}
