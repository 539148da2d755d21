export const WEBHOOK_PATHS = { resend: '/webhooks/resend', twilio: '/webhooks/twilio' }
