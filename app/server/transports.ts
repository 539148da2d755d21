import type { Channel, Transport } from '~/delivery/transport'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import { twilioTransport } from '~/delivery/transports/twilio'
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
  } = settings
  if (apiKey)
    return (await import('~/delivery/transports/resend')).resendTransport({ apiKey, baseUrl, from })
  if (url) return (await import('~/delivery/transports/smtp')).smtpTransport({ url, from })
  return undefined
}

/** The local inbox takes mail when no provider is set, and then also texts that Twilio does not. */
export async function chooseTransports(settings: Settings, inbox: LocalInbox): Promise<Transports> {
  const provider = await mailProvider(settings)
  const {
    TWILIO_ACCOUNT_SID: accountSid,
    TWILIO_AUTH_TOKEN: authToken = '',
    TWILIO_FROM: from = '',
  } = settings
  const twilio =
    accountSid &&
    twilioTransport({ accountSid, authToken, from, baseUrl: settings.TWILIO_BASE_URL })
  return { email: provider ?? inbox, sms: twilio || (provider ? undefined : inbox) }
}
