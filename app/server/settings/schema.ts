// Every setting and its default. `.env.example` explains them, and docs/configuration.md lists them.
import * as z from 'zod'
import { MAX_COST } from '~/accounts/password-hasher'
import { DEFAULT_CONNECTIONS } from '~/db/open'
import { mailSettings } from '../mail-providers/all'
import * as is from './values'

const webUrlOr = (usual: string) => is.url(['http', 'https'], usual).default(usual)
const baseUrl = is.issuer.transform((url) => url.replace(/\/$/, ''))
const host = is.matching(/^[\w.:-]+$/, 'an address to listen on, such as 127.0.0.1')
const name = is.matching(/^[^\p{Cc}\ufffd]{1,60}$/u, 'a name of at most 60 characters, in UTF-8')
const credential = is.matching(/^[!-~]+$/, 'the value as the provider shows it').optional()

export const schema = z.object({
  PORT: is.whole(1, 65535).default(3000),
  HOST: host.default('127.0.0.1'),
  APP_URL: is.appUrl.optional(),
  APP_NAME: name.default('Countersign'),
  TRUST_PROXY: is.whole(0, 10).optional(),
  CONFIG_FILE: z.string().optional(),
  CSP_ADDITIONS: is.policyAdditions.default([]),

  APP_COLOR: is.color.optional(),
  SUPPORT_EMAIL: is.address.optional(),
  TERMS_URL: is.page.optional(),
  PRIVACY_URL: is.page.optional(),
  THEME_DIR: z.string().optional(),
  LANGUAGES: is.languages.optional(),
  DEFAULT_LANGUAGE: is.language.optional(),

  DATA_DIR: z.string().optional(),
  DATABASE_URL: is
    .matching(
      /^(postgres(ql)?:\/\/|file:)./,
      'postgres://user:password@host/database, or file:path for SQLite',
    )
    .optional(),
  DATABASE_CONNECTIONS: is.whole(4, 200).default(DEFAULT_CONNECTIONS),
  APP_SECRET: is.secrets.optional(),

  MAIL_FROM: is.sender.optional(),
  ...mailSettings,

  TWILIO_ACCOUNT_SID: is.matching(/^AC\w+$/, 'the account SID, which starts with AC').optional(),
  TWILIO_AUTH_TOKEN: z.string().optional(),
  TWILIO_FROM: z.string().optional(),
  TWILIO_BASE_URL: webUrlOr('https://api.twilio.com'),
  SMS_COUNTRIES: is.countries.default([]),

  PROOF_LIFETIME_MINUTES: is.span(1440).default(30),
  SIGN_IN_LIFETIME_MINUTES: is.span(1440).default(10),
  SESSION_IDLE_DAYS: is.span(400).default(14),
  SESSION_MAX_DAYS: is.span(400).default(30),
  DEVICE_BOUND_SESSIONS: is.flag.default(false),
  DEVICE_BOUND_SITE: is.origin.optional(),
  AUDIT_LOG_DAYS: is.span(36500).optional(),

  SIGNUP: is.oneOf('open', 'invite', 'closed').default('open'),
  PASSWORDS: is.oneOf('required', 'optional', 'off').default('required'),
  REQUIRE_SECOND_FACTOR: is.allOrGroups.default([]),
  REQUIRE_PASSKEY: is.allOrGroups.default([]),
  OFFER_PASSKEY: is.flag.default(false),
  NEW_BROWSER_NOTICES: is.flag.default(true),
  REMEMBER_BROWSER_DAYS: is.whole(0, 365).default(0),

  EMAIL_TOKEN_ISSUERS: is.httpsOrigins.optional(),
  DNS_SERVERS: is.dnsServers.optional(),
  ORIGIN_TRIAL_TOKEN: is
    .matching(/^[\w+/=]+(, ?[\w+/=]+)*$/, 'the token as Chrome shows it')
    .optional(),

  GOOGLE_CLIENT_ID: credential,
  GOOGLE_CLIENT_SECRET: credential,
  GOOGLE_BASE_URL: baseUrl.default('https://accounts.google.com'),
  GITHUB_CLIENT_ID: credential,
  GITHUB_CLIENT_SECRET: credential,
  GITHUB_BASE_URL: baseUrl.default('https://github.com'),
  MICROSOFT_CLIENT_ID: credential,
  MICROSOFT_CLIENT_SECRET: credential,
  MICROSOFT_TENANT: is
    .matching(/^\w[\w.-]*$/, "common, organizations, consumers, or a tenant's id or domain")
    .default('common'),
  MICROSOFT_BASE_URL: baseUrl.default('https://login.microsoftonline.com'),
  OIDC_ISSUER: is.issuer.optional(),
  OIDC_CLIENT_ID: credential,
  OIDC_CLIENT_SECRET: credential,
  OIDC_NAME: name.optional(),
  OIDC_EMAIL_DOMAINS: is.domains.default([]),

  PASSWORD_MIN_LENGTH: is.whole(8, 64).default(12),
  PASSWORD_HASH_MEMORY_KIB: is.whole(19456, MAX_COST.memoryCost).default(19456),
  PASSWORD_HASH_PASSES: is.whole(2, MAX_COST.timeCost).default(2),
  PWNED_PASSWORDS: is.flag.default(false),
  PWNED_PASSWORDS_URL: webUrlOr('https://api.pwnedpasswords.com'),
  ALLOWED_EMAIL_DOMAINS: is.domains.default([]),
  BLOCK_THROWAWAY_DOMAINS: is.flag.default(false),

  UNPROVED_MAILS_PER_HOUR: is.whole(0, 1e9).default(1000),
  SOLVED_CHALLENGES_PER_HOUR: is.whole(1, 1e9).default(1000),
  TURNSTILE_SITE_KEY: credential,
  TURNSTILE_SECRET_KEY: credential,
  TURNSTILE_BASE_URL: is.origin.default('https://challenges.cloudflare.com'),

  RATE_LIMIT_FORMS: is.whole(1, 1e9).default(100),
  RATE_LIMIT_PAGES: is.whole(1, 1e9).default(1000),
  RATE_LIMIT_WINDOW_SECONDS: is.whole(1, 86400).default(60),
  REDIS_URL: is.url(['redis', 'rediss'], 'redis://127.0.0.1:6379').optional(),

  RATE_LIMIT_API: is.whole(1, 1e9).default(6000),
  API_MAILS_PER_DAY: is.whole(0, 1e9).default(10_000),
  API_TEXTS_PER_DAY: is.whole(0, 1e9).default(100),
  WEBHOOK_URL: is.webhookUrl.optional(),
  WEBHOOK_SECRET: is.webhookSecret.optional(),

  COOKIE_DOMAIN: is.domain.optional(),
  ALLOWED_REDIRECT_ORIGINS: is.origins.default([]),
  FORWARD_AUTH_PREFLIGHT: is.flag.default(false),

  LOG_LEVEL: is.logLevel.default('info'),
  METRICS_PORT: is.whole(1, 65535).optional(),
  METRICS_HOST: host.default('127.0.0.1'),
})

export type Environment = Record<string, string | undefined>
