// The limits that a person or an app can run into, and that no setting changes. Times are in
// milliseconds. The rate limits are settings: see server/express/rate-limits.ts.
import { DAY, HOUR, MINUTE, SECOND } from './time'

/** Wrong guesses at codes. docs/security.md has the arithmetic. */
export const GUESSES = {
  /** At one code. Then it is locked. */
  perCode: 5,
  /** At one address. Then six-digit codes are no longer checked, and new ones have nine digits. */
  shortCodes: { limit: 10, window: 30 * DAY },
  /** At one address. Then no typed code is checked. */
  allCodes: { limit: 20, window: DAY },
  /** Beyond those, at the nine-digit codes of each browser that has signed in to the account. */
  knownBrowser: { limit: 5, window: DAY },
  /** And at six-digit codes that such browsers already had, for all of them together. */
  knownBrowsersShortCodes: { limit: 2, window: 30 * DAY },
}

/**
 * After `free` failures there is a wait, which doubles with each further one. A failure is
 * remembered for `memory`, unless a success comes first.
 */
export const SLOWDOWNS = {
  password: { free: 10, firstWait: 15 * SECOND, longestWait: 15 * MINUTE, memory: DAY },
  authenticator: { free: 5, firstWait: 30 * SECOND, longestWait: DAY, memory: 30 * DAY },
}

/** Mails and texts. */
export const SENDS = {
  /** Between two sends of one code. */
  resendPause: 30 * SECOND,
  /** A code with less time left is replaced instead of sent again. */
  minLifetimeToResend: 2 * MINUTE,
  /** For one address and purpose: unspent messages at a time. */
  unspent: 3,
  /** For one address and purpose. After this many in a day, only one can be unspent at a time. */
  perDay: 10,
  /** For one account: mails to a new address. */
  addressChangesPerDay: 10,
  /** For one account: mails that verify another address for the team's own route. */
  otherAddressesPerDay: 10,
  /** For one session of an administrator. */
  consoleLinksPerDay: 10,
  /** A team's own invitations: from one account, and from one account to one address. */
  invitationsPerDay: { byAccount: 100, toAddress: 5 },
  /** For one account, and for one number. Every text costs money, delivered or not. */
  textsPerDay: 5,
  /** To one recipient, from one API key. Cancelling frees the usual send budget, but not this. */
  apiPerDay: { mails: 30, texts: 5 },
  /** For one address and kind of notice. The activity list still gets every event. */
  noticesPerHour: 3,
}

/** What one account can have, and do. */
export const ACCOUNT = {
  /** They all travel in one header, for which proxies have only a few kB. */
  groups: 50,
  fields: 50,
  passkeys: 20,
  linkedAccounts: 20,
  knownBrowsers: 10,
  /** Open take-back links. After that, a further change shares the newest link of its address. */
  takeBackLinks: 20,
  /** OpenID grants at one client. The oldest make room. */
  grantsPerClient: 100,
  /** Of each kind, for one sign-in to a client. The oldest make room. */
  tokensPerGrant: 25,
  /** Each costs a hash at a take-back. The first are kept, so a thief cannot push the owner's out. */
  earlierPasswords: 10,
  /** How often a weak session's change of password also ends the pending resets. */
  resetsEndedPerDay: 3,
  /** For each inbox: passwords chosen at a take-back, or at a reset, that turn out to be new. */
  passwordComparisonsPerDay: 20,
}

export const LIFETIMES = {
  /** How long a second file can add to an imported account that has not been used. */
  importCompletion: 7 * DAY,
  /** How long a sign-in counts as recent. */
  recentSignIn: 10 * MINUTE,
  /** From a right code to the chosen password or the second factor. */
  grant: 10 * MINUTE,
  invitation: 7 * DAY,
  takeBackLink: 7 * DAY,
  /** From an account's deletion to its erasure. The operator can restore it meanwhile. */
  deletedAccount: 7 * DAY,
  /** The least time that an older take-back link has left after a later one is used. */
  timeToAnswer: DAY,
  /** A name or a language that a weak session has replaced. */
  earlierValue: 7 * DAY,
  /** A link can be opened a week after the change, and used a week after that. */
  earlierPassword: 14 * DAY,
  /** The key on the page that sets up an authenticator. */
  authenticatorSetup: DAY,
  /** From the browser's request for an email token to the form's post. */
  emailToken: 5 * MINUTE,
  /** How long a form can stay open and still take one. */
  emailTokenNonce: DAY,
  /** The cookie of a bound session. The server takes it for longer, for requests that are under way. */
  deviceCookie: 9 * MINUTE,
  deviceStamp: 9.5 * MINUTE,
  /** How long a session that has just been bound works without that cookie. */
  deviceFirstRequests: 30 * SECOND,
  deviceChallenge: 2 * MINUTE,
  /** Recovery codes that are shown, until their owner turns "passkeys only" on with them. */
  offeredCodes: HOUR,
  passkeyChallenge: 10 * MINUTE,
  /** How long the browser's prompt stays open. WebAuthn recommends five minutes or more. */
  passkeyPrompt: 5 * MINUTE,
  /** A proof of work, for a signup while bots are at work. */
  challenge: 10 * MINUTE,
  /** A step of signing in at an outside provider. */
  providerStep: 30 * MINUTE,
  /** Where that sign-in was to lead, so that a second try leads there too. */
  providerJourney: DAY,
  /** A form that waits while its sender confirms who they are, and a result that waits to be shown. */
  carriedOver: 15 * MINUTE,
  /** The language that a link brings to another browser. */
  journeyLanguage: HOUR,
  /** An OpenID request that waits for a sign-in. After this, it counts as new. */
  openIdRequest: HOUR,
  openIdCode: MINUTE,
  /** Access tokens and ID tokens. */
  openIdToken: HOUR,
  /** An access token for an API, which may check it without asking us. */
  apiToken: 10 * MINUTE,
  logoutToken: 2 * MINUTE,
  /** The most that a used refresh token can go on working. */
  refreshGraceSeconds: 300,
  /** A hook of the configuration. */
  hook: 5 * SECOND,
  /** A notice or a webhook that waits in the outbox. */
  notice: 3 * DAY,
  /** The most that an API key can go on working after it is rotated. */
  keyGraceHours: 168,
}

/** In characters, unless the name says otherwise. */
export const SIZES = {
  addressBytes: 254,
  name: 100,
  /** Unless the field has its own `maxLength`. */
  textField: 200,
  /** What a code confirms. More is cut off. */
  action: 200,
  invitationData: 4000,
  password: 256,
  /** About what nginx takes by default. Percent-encoded in a query, it can be three times as long. */
  redirect: 8000,
  /** Anyone can give a destination. A longer one is not kept past the end of its step. */
  keptRedirect: 1100,
  /** Of a URL: the slashes in its path, and the parameters in its query. */
  urlParts: 100,
  /** A route can declare its own, in `handle`. */
  bodyKB: 16,
  /** Room for the longest return URL, percent-encoded, and for other apps' cookies on the domain. */
  headersKB: 64,
  importRowKB: 256,
  importColumns: 1000,
  /** Of JSON in an imported row. */
  importDepth: 32,
  themeFileMB: 5,
}
