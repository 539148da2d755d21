// Counts what became of a file's rows, and words the summary.
import { ADMIN_GROUP } from '~/accounts/groups'
import { counted } from '~/base/time'
import type { Change, RowResult } from './accounts/import-rows'
import { LEFT_OUT, type Detail } from './rows/details'

export class Totals {
  imported = 0
  /** An earlier file made their account, and this one added to it. */
  completed = 0
  /** Another row has the same address, and both made one account. */
  joined = 0
  /** Their address has an account already, or had one. */
  skipped = 0
  /** These are skipped rows whose account was deleted here. */
  deleted = 0
  /** They were deleted in the old system, or were guests or services there. */
  excluded = 0
  rejected = 0
  withoutPassword = 0
  /** This and the counts below it include completed accounts, if this file has changed them that way. */
  unverified = 0
  administrators = 0
  withoutSecondFactor = 0
  disabled = 0
  /** They are disabled until a date. */
  locked = 0
  /** How many accounts came without each kind of value. */
  leftOut: Partial<Record<Detail, number>> = {}

  get rows(): number {
    return (
      this.imported + this.completed + this.joined + this.skipped + this.excluded + this.rejected
    )
  }

  add(result: RowResult): void {
    if (result === 'deleted') this.deleted++
    if (typeof result === 'string') this.skipped++
    else if (result.ok) this.#addChange(result)
    else this.rejected++
  }

  #addChange({ kind, account }: Change): void {
    this[kind]++
    if (kind === 'joined') return
    if (account.disabled) this[account.disabledUntil ? 'locked' : 'disabled']++
    if (account.lostSecondFactor) this.withoutSecondFactor++
    if (!account.verified) this.unverified++
    if (account.groups.includes(ADMIN_GROUP)) this.administrators++
    if (kind === 'completed') return
    if (!account.passwordHash) this.withoutPassword++
    for (const detail of new Set(account.leftOut))
      this.leftOut[detail] = (this.leftOut[detail] ?? 0) + 1
  }

  summarise(dryRun?: boolean): string {
    const { completed, skipped, excluded, rejected, unverified, withoutPassword } = this
    const { administrators, withoutSecondFactor, disabled, locked, joined, deleted } = this
    const added = `, and ${dryRun ? 'add' : 'added'} to ${completed} from an earlier file`
    return [
      `${dryRun ? 'Would import' : 'Imported'} ${counted(this.imported, 'account')}${completed ? added : ''}.`,
      unverified &&
        `  ${unverified} not known to be verified: a mailed code comes before the first session.`,
      withoutPassword && `  ${withoutPassword} without a password: sign-in is by mail.`,
      withoutSecondFactor &&
        `  ${withoutSecondFactor} without their second factor: their first sign-in needs a mailed code.`,
      disabled && `  ${disabled} disabled: they cannot sign in until "users enable".`,
      locked && `  ${locked} disabled until their ban or lock ends.`,
      administrators && `  ${administrators} in the group admin, which opens the console.`,
      ...Object.entries(this.leftOut).map(
        ([detail, count]) => `  ${count} without ${LEFT_OUT[detail as Detail]}.`,
      ),
      excluded && `Left out ${counted(excluded, 'row')} of deleted users, guests or services.`,
      joined && `Joined ${counted(joined, 'row')} to another that has the same address.`,
      skipped > deleted &&
        `Skipped ${counted(skipped - deleted, 'row')} whose account exists already.`,
      deleted && `Skipped ${counted(deleted, 'row')} whose account was deleted here.`,
      rejected && `Rejected ${counted(rejected, 'row')}. Correct the file and import it again.`,
      dryRun && 'This was a dry run: nothing was changed.',
    ]
      .filter(Boolean)
      .join('\n')
  }
}
