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

/** Someone who is trying the app on their own machine gets none. */
export function* suggestSettings(s: Settings): Generator<Suggestion> {
  if (isLoopback(new URL(s.APP_URL).hostname)) return

  if (!s.OFFER_PASSKEY && s.REQUIRE_PASSKEY !== 'all')
    yield {
      setting: 'OFFER_PASSKEY',
      value: 'true',
      reason: 'Offers everyone the one way to sign in that cannot be given away.',
    }
  if (!s.PWNED_PASSWORDS && s.PASSWORDS !== 'off')
    yield {
      setting: 'PWNED_PASSWORDS',
      value: 'true',
      reason: 'Refuses new passwords that have leaked. It asks an outside service.',
    }
  if (!s.SUPPORT_EMAIL)
    yield {
      setting: 'SUPPORT_EMAIL',
      value: 'help@example.com',
      reason: 'Tells someone who is locked out whom to ask.',
    }
  if (!s.SMTP_FALLBACK_URL)
    yield {
      setting: 'SMTP_FALLBACK_URL',
      value: 'smtps://…',
      reason: 'Codes still go out while your first provider is down.',
    }
  if (s.RESEND_API_KEY && !s.RESEND_WEBHOOK_SECRET)
    yield {
      setting: 'RESEND_WEBHOOK_SECRET',
      value: 'whsec_…',
      reason: 'Without it, Resend cannot report that an email bounced.',
    }
}
