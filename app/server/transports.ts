import type { Logger } from 'pino'
import { isLoopback } from '~/base/hosts'
import { Providers, type ChannelProviders } from '~/delivery/providers'
import type { Channel, Transport } from '~/delivery/transport'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import { twilioTransport } from '~/delivery/transports/twilio'
import { WEBHOOK_PATHS } from './paths'
import type { Settings } from './settings'

export interface Transports extends Partial<Record<Channel, Transport>> {
  email: Transport
}

async function mailProvider(settings: Settings): Promise<Transport | undefined> {
  const {
    RESEND_API_KEY: apiKey,
    RESEND_BASE_URL: baseUrl,
    SMTP_URL: url,
    MAIL_FROM: from = '',
    SUPPORT_EMAIL: replyTo,
    APP_URL: appUrl,
  } = settings
  if (apiKey)
    return (await import('~/delivery/transports/resend')).resendTransport({
      apiKey,
      baseUrl,
      from,
      replyTo,
    })
  if (url)
    return (await import('~/delivery/transports/smtp')).smtpTransport({
      url,
      appUrl,
      from,
      replyTo,
    })
  return undefined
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
  return { email: await mailProvider(settings), sms: textProvider(settings) }
}

/** The local inbox takes mail when no provider is set, and then also texts that Twilio does not. */
export async function chooseTransports(settings: Settings, inbox: LocalInbox): Promise<Transports> {
  const { email, sms } = await chooseProviders(settings)
  return {
    email: email ?? inbox,
    sms: sms ?? (email ? undefined : inbox),
    webhook: await webhook(settings),
  }
}

export function providersOf({ email, sms, webhook }: Transports, log: Logger): ChannelProviders {
  return {
    email: new Providers([email], log),
    sms: sms && new Providers([sms], log),
    webhook: webhook && new Providers([webhook], log),
  }
}
