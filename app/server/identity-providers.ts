import type { Logger } from 'pino'
import type { IdentityProvider, ProviderSettings } from '~/accounts/sso/provider'
import type { Settings } from './settings'

function* configured(s: Settings): Generator<ProviderSettings> {
  const all = [
    ['GOOGLE', { id: 'google', name: 'Google', url: s.GOOGLE_BASE_URL }],
    ['GITHUB', { id: 'github', name: 'GitHub', url: s.GITHUB_BASE_URL }],
    [
      'MICROSOFT',
      {
        id: 'microsoft',
        name: 'Microsoft',
        url: s.MICROSOFT_BASE_URL,
        tenant: s.MICROSOFT_TENANT,
      },
    ],
    ['OIDC', { id: 'oidc', name: s.OIDC_NAME, url: s.OIDC_ISSUER, domains: s.OIDC_EMAIL_DOMAINS }],
  ] as const

  for (const [prefix, { name, url, ...own }] of all) {
    const clientId = s[`${prefix}_CLIENT_ID`]
    const clientSecret = s[`${prefix}_CLIENT_SECRET`]
    if (!url || !clientId || !clientSecret) continue
    const redirectUri = `${s.APP_URL}/sso/${own.id}/callback`
    yield { ...own, name: name ?? new URL(url).hostname, url, clientId, clientSecret, redirectUri }
  }
}

export async function chooseIdentityProviders(
  settings: Settings,
  log: Logger,
): Promise<IdentityProvider[]> {
  const chosen = [...configured(settings)]
  if (chosen.length === 0) return []
  const { createProvider } = await import('~/accounts/sso/providers')
  return chosen.map((provider) => createProvider(provider, log))
}
