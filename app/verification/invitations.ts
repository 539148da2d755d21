// An invitation is a verification with a link and no code. It is open while that is pending.
import type { Keyring } from '~/base/keyring'
import type { Tx, Verification } from '~/db/database'
import { sql } from '~/db/sql'
import { endEverything } from './pending'

export type Invitation = Pick<Verification, keyof typeof select>

const select = {
  id: true,
  target: true,
  scope: true,
  details: true,
  language: true,
  createdAt: true,
  lastSentAt: true,
  expiresAt: true,
}

function open(): object {
  return { purpose: 'invitation', state: 'pending', expiresAt: { gt: new Date() } }
}

export function openDetails(
  { id, details }: Pick<Invitation, 'id' | 'details'>,
  keyring: Keyring,
): { details: string | null } {
  return { details: details && keyring.open(details, id) }
}

/** A plain one has the scope null. Without a scope, any will do. */
export function findInvitation(
  tx: Tx,
  target: string,
  scope?: string | null,
): Promise<Invitation | null> {
  return tx.verification.findFirst({ where: { target, scope, ...open() }, select })
}

export function findInvitationById(tx: Tx, id: string): Promise<Invitation | null> {
  return tx.verification.findFirst({ where: { id, ...open() }, select })
}

/** The one that expires first comes first. */
export function listInvitations(tx: Tx, target?: string): Promise<Invitation[]> {
  return tx.verification.findMany({
    where: { target, ...open() },
    select,
    orderBy: { expiresAt: 'asc' },
  })
}

/** The one that was sent last comes first. `before` is the last of the page before. */
export function listNewestInvitations(
  tx: Tx,
  most: number,
  before?: [expiresAt: Date, id: string],
): Promise<Invitation[]> {
  const older = before && {
    AND: { expiresAt: { lte: before[0] } },
    NOT: { expiresAt: before[0], id: { gte: before[1] } },
  }
  return tx.verification.findMany({
    where: { ...open(), ...older },
    select,
    orderBy: [{ expiresAt: 'desc' }, { id: 'desc' }],
    take: most,
  })
}

/** The `subject` of the invitations that an administrator or an API key has sent. */
export function senderSubject(id: string): string {
  return `operator ${id}`
}

export async function setSubject(tx: Tx, id: string, subject: string | null): Promise<void> {
  await tx.verification.updateMany({ where: { id }, data: { subject } })
}

/** For an administrator or an API key that can no longer invite anybody. */
export async function endInvitationsFrom(tx: Tx, id: string): Promise<void> {
  await endEverything(tx, senderSubject(id))
}

export type SealedInvitation = Pick<Verification, 'id' | 'scope' | 'details' | 'copy' | 'expiresAt'>

/**
 * The newest few of an address. Those that no user sent come first, so that users cannot push them
 * out. It runs for every request of a code, so it skips Prisma's client.
 */
export function listInvitationsToRepeat(tx: Tx, target: string): Promise<SealedInvitation[]> {
  return tx.$direct.query<SealedInvitation>(sql`
    SELECT id, scope, details, copy, "expiresAt" FROM "Verification"
    WHERE target = ${target} AND purpose = 'invitation' AND "expiresAt" > ${new Date()}
      AND state = 'pending'
    ORDER BY (subject IS NULL OR subject LIKE 'operator %') DESC, "expiresAt" DESC LIMIT 3`)
}
