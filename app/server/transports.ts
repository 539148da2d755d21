import type { Logger } from 'pino'
import { isLoopback } from '~/base/hosts'
import { Providers, type ChannelProviders } from '~/delivery/providers'
import type { Channel, Transport } from '~/delivery/transport'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import { twilioTransport } from '~/delivery/transports/twilio'
import { mailProviders } from './mail-providers/all'
import { openSmtp } from './mail-providers/smtp'
import { TWILIO_WEBHOOK_PATH } from './paths'
import type { Settings } from './settings'

export interface Transports extends Partial<Record<Channel, Transport>> {
  email: Transport
  /** The second mail provider. */
  fallback?: Transport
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
    isLocal(APP_URL) && !isLocal(baseUrl) ? undefined : APP_URL + TWILIO_WEBHOOK_PATH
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
    email: await mailProviders.find(({ chosenBy }) => settings[chosenBy])?.open(settings),
    fallback: settings.SMTP_FALLBACK_URL
      ? await openSmtp(settings, 'SMTP_FALLBACK_URL')
      : undefined,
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
  { email, fallback, ...others }: Transports,
  log: Logger,
): ChannelProviders {
  const providers: ChannelProviders = {
    email: new Providers(fallback ? [email, fallback] : [email], log),
  }
  for (const [channel, transport] of Object.entries(others))
    if (transport) providers[channel as Channel] = new Providers([transport], log)
  return providers
}

export function closeTransports({ email, fallback }: Partial<Transports>): void {
  email?.close?.()
  fallback?.close?.()
}
