// What the operator must do about Resend's errors.

export const ADVICE = {
  quota: 'Raise the quota of the Resend plan, or wait for it to renew.',
  key: 'Set RESEND_API_KEY to a key that may send.',
  domain: 'Set MAIL_FROM to an address at a domain that is verified at resend.com/domains.',
}

export interface Problem {
  name: string
  message: string
  statusCode: number | null
}

export function adviceFor({ name, message, statusCode }: Problem): string | undefined {
  if (name.endsWith('quota_exceeded')) return ADVICE.quota
  if (statusCode === 401 || /api.key/i.test(`${name} ${message}`)) {
    return ADVICE.key
  }
  if (statusCode === 403 || name === 'invalid_from_address' || message.includes('`from`')) {
    return ADVICE.domain
  }
  const understood = [400, 408, 409, 422, 429].includes(statusCode ?? 0)
  if (statusCode && statusCode < 500 && !understood)
    return 'Check RESEND_BASE_URL and the Resend account.'
  return undefined
}
