import type { ActivityKind } from '~/accounts/activity'
import type { Snapshot } from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import type { Prisma, Tx } from '~/db/database'
import type { MessageKey } from '~/i18n/translator'
import type { Services } from '../services'

/** The part of a snapshot that the kinds of way in add. */
export type SavedWaysIn = Omit<Snapshot, 'name' | 'language' | 'fields'>

/** One authenticator, set of recovery codes, passkey, linked account or phone number. */
export interface WayIn {
  id: string
  /** What tells it from others of its kind, such as a passkey's name. */
  label?: string
  since: Date | null
}

/**
 * All that the account page, the export and a take-back need to know about one kind of way in.
 * `Field` names the fields that its file adds to `Snapshot`. The migration for a new kind adds
 * them to the stored snapshots. `Exported` is its part of the account's data.
 */
export interface WayInKind<Field extends keyof Snapshot = never, Exported = object> {
  title: MessageKey
  /** What a take-back's page calls adding one, and removing one. */
  changes: { added: ActivityKind; removed?: ActivityKind }
  isSecondFactor: boolean
  /** For `countersign restore`: its table with `userId` and `removedAt`, or the column that changes with it. */
  stored: ({ name: string } & ({ table: Prisma.ModelName } | { column: keyof User })) | null
  /** Its fields for the account as it is now. */
  snapshot(app: Services, tx: Tx, user: User): Promise<Pick<Snapshot, Field>>
  /** Those that a snapshot holds, whether or not they have been removed since. */
  list(tx: Tx, userId: string, snapshot: SavedWaysIn): Promise<WayIn[]>
  /** The fields to change, so that the snapshot no longer holds this one. */
  without(snapshot: SavedWaysIn, id: string): Partial<SavedWaysIn>
  /** Makes those of the snapshot the account's only ones. */
  restore(app: Services, tx: Tx, user: User, snapshot: SavedWaysIn): Promise<unknown>
  /** Erases those that were removed, unless one of these snapshots holds them. */
  eraseRemoved(app: Services, tx: Tx, userId: string, kept: Snapshot[]): Promise<void>
  /** For the account page, the console and "Download your data". It holds no secret. */
  export(tx: Tx, user: User): Promise<Exported>
}
