// The opt-in settings that we recommend in production. docs/deploy.md lists the same ones.
import { isLoopback } from '~/base/hosts'
import type { Settings } from '../settings'

/** Advice, not a fault: it changes no exit code, and the console does not show it. */
export interface Suggestion {
  setting: keyof Settings
  /** The value to set, or an example of one. */
  value: string
  reason: string
}

const RECOMMENDED: (Suggestion & { isMissing(settings: Settings): boolean })[] = [
  {
    setting: 'OFFER_PASSKEY',
    value: 'true',
    reason: 'Offers everyone the one way to sign in that cannot be given away.',
    isMissing: ({ OFFER_PASSKEY, REQUIRE_PASSKEY }) => !OFFER_PASSKEY && REQUIRE_PASSKEY !== 'all',
  },
  {
    setting: 'PWNED_PASSWORDS',
    value: 'true',
    reason: 'Refuses new passwords that have leaked. It asks an outside service.',
    isMissing: ({ PWNED_PASSWORDS, PASSWORDS }) => !PWNED_PASSWORDS && PASSWORDS !== 'off',
  },
  {
    setting: 'SUPPORT_EMAIL',
    value: 'help@example.com',
    reason: 'Tells someone who is locked out whom to ask.',
    isMissing: ({ SUPPORT_EMAIL }) => !SUPPORT_EMAIL,
  },
  {
    setting: 'SMTP_FALLBACK_URL',
    value: 'smtps://…',
    reason: 'Codes still go out while your first provider is down.',
    isMissing: ({ SMTP_FALLBACK_URL }) => !SMTP_FALLBACK_URL,
  },
  {
    setting: 'RESEND_WEBHOOK_SECRET',
    value: 'whsec_…',
    reason: 'Without it, Resend cannot report that an email bounced.',
    isMissing: ({ RESEND_API_KEY, RESEND_WEBHOOK_SECRET }) =>
      !!RESEND_API_KEY && !RESEND_WEBHOOK_SECRET,
  },
]

/** Someone who is trying the app on their own machine gets none. */
export function suggestSettings(settings: Settings): Suggestion[] {
  if (isLoopback(new URL(settings.APP_URL).hostname)) return []
  return RECOMMENDED.filter((recommended) => recommended.isMissing(settings)).map(
    ({ setting, value, reason }) => ({ setting, value, reason }),
  )
}
