import type { AuthenticatorKey } from '~/verification/authenticators'

/** Parses a key in base32, or an `otpauth://totp/` URI. */
export function parseKey(cell: string): AuthenticatorKey | undefined {
  const query = /^otpauth:\/\/totp\/[^?]*\?(.*)/is.exec(cell)?.[1]
  const settings = new URLSearchParams(query ?? { secret: cell })
  const typed = (settings.get('secret') ?? '').replace(/[\s-]|={1,8}$/g, '')
  // Leaves mixed case as it is, to be refused: it is an encrypted key in base64, and not base32.
  const secret = typed === typed.toLowerCase() ? typed.toUpperCase() : typed
  const bits = /^(?:hmac)?sha-?(1|256|512)$/i.exec(settings.get('algorithm') ?? 'sha1')?.[1]
  const digits = Number(settings.get('digits') ?? 6)
  const period = Number(settings.get('period') ?? 30)
  const isUsable =
    /^[A-Z2-7]{16,256}$/.test(secret) &&
    [6, 7, 8].includes(digits) &&
    Number.isInteger(period) &&
    period >= 10 &&
    period <= 120
  return bits && isUsable ? { secret, algorithm: `SHA-${bits}`, digits, period } : undefined
}
