// The paths that Express answers outside Remix, and that the rate limits treat apart.
import { AUTHORIZATION_PATH, END_SESSION_PATH } from '~/input/openid'
import { mailProviders } from './mail-providers/all'

/** OpenID's endpoints, by the library's name for each. */
export const ENDPOINTS = {
  authorization: AUTHORIZATION_PATH,
  end_session: END_SESSION_PATH,
  token: '/oidc/token',
  userinfo: '/oidc/userinfo',
  introspection: '/oidc/introspect',
  revocation: '/oidc/revoke',
  jwks: '/oidc/jwks',
}

export const DISCOVERY_PATH = '/.well-known/openid-configuration'

/** Where an app sends the person's browser. */
export const BROWSER_PATHS: string[] = [AUTHORIZATION_PATH, END_SESSION_PATH]

/** What an app calls itself, for all of its users. */
export const DIRECT_PATHS: string[] = [
  ...Object.values(ENDPOINTS).filter((path) => !BROWSER_PATHS.includes(path)),
  DISCOVERY_PATH,
  '/.well-known/oauth-authorization-server',
]

export const TWILIO_WEBHOOK_PATH = '/webhooks/twilio'

export const WEBHOOK_PATHS: string[] = [
  ...mailProviders.flatMap(({ webhook }) => webhook?.path ?? []),
  TWILIO_WEBHOOK_PATH,
]

export const DEVICE_PATHS = {
  register: '/auth/device/register',
  refresh: '/auth/device/refresh',
  resume: '/auth/device/resume',
  consent: '/.well-known/device-bound-sessions',
}
