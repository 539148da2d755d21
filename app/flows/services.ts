import type { Logger } from 'pino'
import type { Device } from '~/accounts/device'
import type { PasswordHasher } from '~/accounts/password-hasher'
import type { PasswordRules } from '~/accounts/password-rules'
import type { Sessions } from '~/accounts/sessions'
import type { IdentityProvider } from '~/accounts/sso/provider'
import type { SsoSteps } from '~/accounts/sso/steps'
import type { WebAuthn } from '~/accounts/webauthn'
import type { Config, UserFields } from '~/base/config'
import type { Keyring } from '~/base/keyring'
import type { Outcome } from '~/base/outcome'
import type { Theme } from '~/base/theme'
import type { Database, Tx } from '~/db/database'
import type { Outbox } from '~/delivery/outbox'
import type { Brand } from '~/delivery/templates/layout'
import type { Languages } from '~/i18n/languages'
import type { Translator } from '~/i18n/translator'
import type { Site } from '~/input/redirect'
import type { Authenticators } from '~/verification/authenticators'
import type { BotGuard } from '~/verification/bots/guard'
import type { EmailTokens } from '~/verification/email-tokens/checker'
import type { FunnelCounter } from '~/verification/funnel/counter'
import type { Grants } from '~/verification/grants'
import type { Issuer } from '~/verification/issuer'
import type { Verifier } from '~/verification/verifier'

export interface Policy {
  signup: 'open' | 'invite' | 'closed'
  passwordMode: 'required' | 'optional' | 'off'
  /** Who must use a second factor: everybody, or the members of these groups. */
  secondFactorFor: 'all' | string[]
  /** Who must use passkeys only, in the same form. */
  passkeyFor: 'all' | string[]
  offerPasskey: boolean
  newBrowserNotices: boolean
  rememberBrowserDays?: number
  sendsWebhooks: boolean
  /** How many messages each API key may send in a day. */
  keyLimits: { mails: number; texts: number }
  /** Empty allows every domain. */
  allowedDomains: string[]
  blockThrowawayDomains: boolean
  /** False while mail goes to the local inbox. */
  hasMailProvider: boolean
  mailTakesAccents: boolean
  /** Null when nothing can send a text message; empty allows every country. */
  smsCountries: string[] | null
  passwords: PasswordRules
}

/** Made once, in `app/server/wire.ts`, and handed to every flow. */
export interface Services {
  site: Site & Brand & { theme: Theme }
  languages: Languages
  policy: Policy
  /** The team's configuration module, or the defaults. */
  config: Required<Config<UserFields, Tx>> & {
    /** Comes before a path in the team's code. A clone's pages are under our path, and a host's are not. */
    base: string
  }
  log: Logger
  db: Database
  keyring: Keyring
  issuer: Issuer
  verifier: Verifier
  grants: Grants
  authenticators: Authenticators
  sessions: Sessions
  hasher: PasswordHasher
  webauthn: WebAuthn
  providers: IdentityProvider[]
  ssoSteps: SsoSteps
  outbox: Outbox
  funnel: FunnelCounter
  bots: BotGuard
  /** Set only with EMAIL_TOKEN_ISSUERS. */
  emailTokens?: EmailTokens
}

export interface Visitor extends Device {
  /** The hash of the cookie that tells browsers apart. */
  browser: string
  sessionToken?: string
  /** All session tokens that the browser sent. `sessionToken` is the one in use. */
  sessionTokens: string[]
  /** A session that is bound to a device needs one of these. */
  deviceStamps?: string[]
  /** Speaks the language of the page that the visitor sees. */
  t: Translator
}

/** Where a flow sends the person next, and the session it started on the way. */
export type Step = Outcome<{
  /** Empty to stay on the page. */
  next: string
  sessionToken?: string
  /** Set if the browser must load `next` as a whole page. */
  reload?: boolean
}>
