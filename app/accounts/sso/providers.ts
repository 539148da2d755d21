// Loaded only if a provider is set.
import type { Logger } from 'pino'
import { codeFlow } from './code-flow'
import { github } from './github'
import { anyOpenId, google, microsoft } from './openid'
import type { IdentityProvider, ProviderSettings } from './provider'

const dialects = { google, github, microsoft, oidc: anyOpenId }

/** Asks the provider nothing yet, so one that is down does not stop the start. */
export function createProvider(settings: ProviderSettings, log: Logger): IdentityProvider {
  return codeFlow(settings, dialects[settings.id](settings), log)
}
