// The one place where the parts are put together.
import type { Logger } from 'pino'
import { PasswordHasher } from '~/accounts/password-hasher'
import { Sessions } from '~/accounts/sessions'
import { SsoSteps } from '~/accounts/sso/steps'
import { WebAuthn } from '~/accounts/webauthn'
import type { Config } from '~/base/config'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { DAY, MINUTE } from '~/base/time'
import { openDatabase } from '~/db/open'
import { Outbox } from '~/delivery/outbox'
import { Parcels, type Codes } from '~/delivery/parcels'
import type { ChannelProviders } from '~/delivery/providers'
import { logoutTransport } from '~/delivery/transports/backchannel-logout'
import { LocalInbox } from '~/delivery/transports/local-inbox'
import { reportUndeliverable } from '~/flows/api/events'
import { prepareLogout } from '~/flows/openid/logout'
import type { Policy, Services } from '~/flows/services'
import { stories } from '~/flows/stories'
import { runOnEvent } from '~/flows/team/hooks'
import { Authenticators } from '~/verification/authenticators'
import { BotGuard } from '~/verification/bots/guard'
import { FunnelCounter } from '~/verification/funnel/counter'
import { Grants } from '~/verification/grants'
import { Issuer } from '~/verification/issuer'
import type { Observer } from '~/verification/observer'
import { stillPending } from '~/verification/pending'
import { Verifier } from '~/verification/verifier'
import { botOptions } from './bots'
import { loadConfig } from './config/load'
import { prepareDataDir } from './data-dir'
import { chooseIdentityProviders } from './identity-providers'
import { openKeyring } from './secret'
import type { Settings } from './settings'
import { loadSite } from './site'
import type { ThemeFiles } from './site/theme'
import { chooseTransports, providersOf, type Transports } from './transports'

export interface Wired {
  settings: Settings
  app: Services
  parcels: Parcels
  transports: Transports
  providers: ChannelProviders
  themeFiles: ThemeFiles
  themeWarnings: string[]
  /** Only when it is the mail transport. */
  inbox?: LocalInbox
}

function policyOf(settings: Settings, transports: Transports, log: Logger): Policy {
  return {
    signup: settings.SIGNUP,
    passwordMode: settings.PASSWORDS,
    secondFactorFor: settings.REQUIRE_SECOND_FACTOR,
    passkeyFor: settings.REQUIRE_PASSKEY,
    offerPasskey: settings.OFFER_PASSKEY,
    newBrowserNotices: settings.NEW_BROWSER_NOTICES,
    rememberBrowserDays: settings.REMEMBER_BROWSER_DAYS || undefined,
    keyLimits: { mails: settings.API_MAILS_PER_DAY, texts: settings.API_TEXTS_PER_DAY },
    sendsWebhooks: transports.webhook !== undefined,
    allowedDomains: settings.ALLOWED_EMAIL_DOMAINS,
    blockThrowawayDomains: settings.BLOCK_THROWAWAY_DOMAINS,
    hasMailProvider: !(transports.email instanceof LocalInbox),
    mailTakesAccents: transports.email.takesAccents,
    smsCountries: transports.sms ? settings.SMS_COUNTRIES : null,
    passwords: {
      minLength: settings.PASSWORD_MIN_LENGTH,
      appName: settings.APP_NAME,
      breachApi: settings.PWNED_PASSWORDS ? settings.PWNED_PASSWORDS_URL : undefined,
      onBreachApiDown: () =>
        log.warn('Pwned Passwords gave no answer, so a password went unchecked'),
    },
  }
}

async function loadEmailTokens(
  { APP_URL, EMAIL_TOKEN_ISSUERS, DNS_SERVERS }: Settings,
  keyring: Keyring,
): Promise<Services['emailTokens']> {
  if (!EMAIL_TOKEN_ISSUERS) return undefined
  const { EmailTokens } = await import('~/verification/email-tokens/checker')
  return new EmailTokens(keyring, APP_URL, EMAIL_TOKEN_ISSUERS, DNS_SERVERS)
}

/** Opens the database and makes the services. Starts nothing: the command line uses it too. */
export async function wire(
  settings: Settings,
  log: Logger,
  { observe = () => {}, config: given }: { observe?: Observer; config?: Config } = {},
): Promise<Wired> {
  const { site, languages, themeFiles, warnings: themeWarnings } = loadSite(settings)
  for (const message of settings.misspelled) log.warn(message)
  const config = await loadConfig(site, settings.CONFIG_FILE, given)
  prepareDataDir(settings)
  const db = await openDatabase(settings.database)
  const keyring = await openKeyring(settings, db).catch(async (error: unknown) => {
    await db.close()
    throw error
  })
  const inbox = new LocalInbox(db, keyring)
  const logout = logoutTransport((...message) => prepareLogout({ db, keyring, site }, ...message))
  const hook =
    config.hooks.onEvent &&
    (await import('~/delivery/transports/hook')).hookTransport((event) => runOnEvent(app, event))
  const transports: Transports = { ...(await chooseTransports(settings, inbox)), hook, logout }
  const providers = providersOf(transports, log)
  const lifetimes = {
    prove: settings.PROOF_LIFETIME_MINUTES * MINUTE,
    enter: settings.SIGN_IN_LIFETIME_MINUTES * MINUTE,
    takeBack: LIFETIMES.takeBackLink,
    invite: LIFETIMES.invitation,
  }
  const funnel = new FunnelCounter(db)

  const app: Services = {
    site,
    languages,
    policy: policyOf(settings, transports, log),
    config,
    log,
    db,
    keyring,
    issuer: new Issuer(db, keyring, lifetimes, observe),
    verifier: new Verifier(db, keyring, (...event) => {
      observe(...event)
      funnel.observe(...event)
    }),
    grants: new Grants(keyring),
    authenticators: new Authenticators(keyring),
    sessions: new Sessions(db, keyring, config.fields, {
      idle: settings.SESSION_IDLE_DAYS * DAY,
      absolute: settings.SESSION_MAX_DAYS * DAY,
    }),
    hasher: new PasswordHasher({
      memoryCost: settings.PASSWORD_HASH_MEMORY_KIB,
      timeCost: settings.PASSWORD_HASH_PASSES,
    }),
    webauthn: new WebAuthn(keyring, site),
    providers: await chooseIdentityProviders(settings, log),
    ssoSteps: new SsoSteps(keyring),
    outbox: new Outbox(db, keyring, funnel, providers),
    stories,
    funnel,
    bots: new BotGuard(botOptions(settings, keyring), log),
    emailTokens: await loadEmailTokens(settings, keyring),
  }
  const codes: Codes = {
    stillPending,
    refundSend: (tx, id) => app.issuer.refundSend(tx, id),
    onUndeliverable: (tx, id) => reportUndeliverable(app, tx, id),
  }
  const parcels = new Parcels(db, keyring, codes, funnel, providers)
  return {
    settings,
    app,
    parcels,
    transports,
    providers,
    themeFiles,
    themeWarnings,
    inbox: transports.email === inbox ? inbox : undefined,
  }
}
