import { newId } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { insert } from '~/db/direct'
import type { Device } from './device'

/** The keys are stored, so they stay as they are. */
const descriptions = {
  'signed-up': 'Account created',
  'signed-in-password': 'Signed in with a password',
  'signed-in-mail': 'Signed in with a mailed code or link',
  'signed-in-passkey': 'Signed in with a passkey',
  'signed-in-two-factor': 'Signed in with two factors',
  'password-changed': 'Password changed',
  'email-changed': 'Email address changed',
  'email-change-undone': 'Change of email address undone',
  'taken-back': 'Account taken back by a mailed link',
  'change-confirmed': 'Change confirmed with “This was me”',
  'phone-added': 'Phone number added',
  'phone-removed': 'Phone number removed',
  'authenticator-added': 'Authenticator app set up',
  'authenticator-removed': 'Authenticator app turned off',
  'authenticator-guessed': 'Several wrong authenticator codes entered',
  'recovery-codes-renewed': 'New recovery codes made',
  'recovery-code-used': 'Recovery code used',
  'passkey-added': 'Passkey added',
  'passkey-removed': 'Passkey removed',
  'sessions-ended': 'Signed out on other devices',
  'data-downloaded': 'Account data downloaded',
  deleted: 'Account deleted',
  recovered: 'Password and all other ways to sign in removed',
  disabled: 'Account disabled',
  enabled: 'Account enabled again',
}

export type ActivityKind = keyof typeof descriptions

export interface Activity extends Device {
  id: string
  description: string
  createdAt: Date
}

export function describeActivity(kind: string): string {
  return (descriptions as Record<string, string>)[kind] ?? kind
}

export async function recordActivity(
  tx: Tx,
  userId: string,
  kind: ActivityKind,
  { userAgent, ip }: Device,
): Promise<void> {
  await insert(tx, 'Activity', { id: newId(), userId, kind, userAgent, ip, createdAt: new Date() })
}

/** Newest first. */
export async function listActivity(tx: Tx, userId: string, most?: number): Promise<Activity[]> {
  const rows = await tx.activity.findMany({
    where: { userId },
    orderBy: { createdAt: 'desc' },
    take: most,
  })
  return rows.map((row) => ({ ...row, description: describeActivity(row.kind) }))
}

/** Whether an authenticator was on just before a moment, as far as the activity goes back. */
export async function hadAuthenticator(tx: Tx, userId: string, before: Date): Promise<boolean> {
  const kinds: ActivityKind[] = ['authenticator-added', 'authenticator-removed']
  const last = await tx.activity.findFirst({
    where: { userId, kind: { in: kinds }, createdAt: { lt: before } },
    orderBy: { createdAt: 'desc' },
  })
  return last?.kind === 'authenticator-added'
}
