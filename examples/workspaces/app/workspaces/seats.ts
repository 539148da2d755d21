// Who belongs to which workspace.
import type { Tx } from '~/countersign'

type Role = 'owner' | 'member'

/** The data of an invitation. */
export interface Offer {
  workspaceId: number
  role: Role
}

export interface Place {
  id: number
  name: string
  billingEmail: string | null
  role: string
}

export async function listWorkspaces(tx: Tx, userId: string): Promise<Place[]> {
  const seats = await tx.seat.findMany({
    where: { userId },
    include: { workspace: true },
    orderBy: { id: 'asc' },
  })
  return seats.map(({ workspace, role }) => ({ ...workspace, role }))
}

/** A deleted account keeps its seat for as long as its owner can take it back. */
export async function listTeam(
  tx: Tx,
  workspaceId: number,
): Promise<{ email: string; role: string }[]> {
  const seats = await tx.seat.findMany({
    where: { workspaceId, user: { deletedAt: null } },
    select: { role: true, user: { select: { email: true } } },
    orderBy: { id: 'asc' },
  })
  return seats.map(({ user, role }) => ({ email: user.email, role }))
}

/** The workspace may have been deleted since the invitation. An owner stays an owner. */
export async function addSeat(tx: Tx, userId: string, { workspaceId, role }: Offer): Promise<void> {
  if (!(await tx.workspace.findUnique({ where: { id: workspaceId } }))) return
  await tx.seat.upsert({
    where: { userId_workspaceId: { userId, workspaceId } },
    create: { userId, workspaceId, role },
    update: role === 'owner' ? { role } : {},
  })
}

/** Before an account goes: its workspaces keep an owner, or go with it if nobody else is in them. */
export async function handOverWorkspaces(tx: Tx, userId: string): Promise<void> {
  for (const { workspaceId } of await tx.seat.findMany({ where: { userId, role: 'owner' } })) {
    const others = await tx.seat.findMany({
      where: { workspaceId, userId: { not: userId } },
      orderBy: { id: 'asc' },
    })
    const heir = others.find(({ role }) => role === 'owner') ?? others[0]
    if (heir) await tx.seat.update({ where: { id: heir.id }, data: { role: 'owner' } })
    else await tx.workspace.delete({ where: { id: workspaceId } })
  }
}
