import type { Logger } from 'pino'
import { isLoopback } from '~/base/hosts'
import { Providers, type ChannelProviders } from '~/delivery/providers'
import type { Channel, Transport } from '~/delivery/transport'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import type { SmtpSetting } from '~/delivery/transports/smtp-replies'
import { twilioTransport } from '~/delivery/transports/twilio'
import { WEBHOOK_PATHS } from './paths'
import type { Settings } from './settings'

export interface Transports extends Partial<Record<Channel, Transport>> {
  email: Transport
  /** The second mail provider. */
  fallback?: Transport
}

async function smtp(settings: Settings, setting: SmtpSetting): Promise<Transport | undefined> {
  const { [setting]: url, MAIL_FROM: from = '', SUPPORT_EMAIL: replyTo, APP_URL: appUrl } = settings
  if (!url) return undefined
  const { smtpTransport } = await import('~/delivery/transports/smtp')
  return smtpTransport({ setting, url, appUrl, from, replyTo })
}

async function resend(settings: Settings): Promise<Transport | undefined> {
  const {
    RESEND_API_KEY: apiKey,
    RESEND_BASE_URL: baseUrl,
    MAIL_FROM: from = '',
    SUPPORT_EMAIL: replyTo,
  } = settings
  if (!apiKey) return undefined
  const { resendTransport } = await import('~/delivery/transports/resend')
  return resendTransport({
    apiKey,
    baseUrl,
    from,
    replyTo,
    hasWebhook: !!settings.RESEND_WEBHOOK_SECRET,
  })
}

function textProvider(settings: Settings): Transport | undefined {
  const {
    TWILIO_ACCOUNT_SID: accountSid,
    TWILIO_AUTH_TOKEN: authToken = '',
    TWILIO_FROM: from = '',
    TWILIO_BASE_URL: baseUrl,
    APP_URL,
  } = settings
  if (!accountSid) return undefined
  // Twilio refuses a whole message whose callback it could never reach.
  const isLocal = (url: string) => isLoopback(new URL(url).hostname)
  const callbackUrl =
    isLocal(APP_URL) && !isLocal(baseUrl) ? undefined : APP_URL + WEBHOOK_PATHS.twilio
  return twilioTransport({ accountSid, authToken, from, baseUrl, callbackUrl })
}

async function webhook({
  WEBHOOK_URL: url,
  WEBHOOK_SECRET: secret,
}: Settings): Promise<Transport | undefined> {
  if (!url || !secret) return undefined
  return (await import('~/delivery/transports/webhook')).webhookTransport({ url, secret })
}

/** The providers that the settings name. */
export async function chooseProviders(settings: Settings): Promise<Partial<Transports>> {
  return {
    email: (await resend(settings)) ?? (await smtp(settings, 'SMTP_URL')),
    fallback: await smtp(settings, 'SMTP_FALLBACK_URL'),
    sms: textProvider(settings),
  }
}

/** The local inbox takes mail when no provider is set, and then also texts that Twilio does not. */
export async function chooseTransports(settings: Settings, inbox: LocalInbox): Promise<Transports> {
  const { email, fallback, sms } = await chooseProviders(settings)
  return {
    email: email ?? inbox,
    fallback,
    sms: sms ?? (email ? undefined : inbox),
    webhook: await webhook(settings),
  }
}

export function providersOf(
  { email, fallback, sms, webhook, logout }: Transports,
  log: Logger,
): ChannelProviders {
  return {
    email: new Providers(fallback ? [email, fallback] : [email], log),
    ...(sms && { sms: new Providers([sms], log) }),
    ...(webhook && { webhook: new Providers([webhook], log) }),
    ...(logout && { logout: new Providers([logout], log) }),
  }
}

export function closeTransports({ email, fallback }: Partial<Transports>): void {
  email?.close?.()
  fallback?.close?.()
}
