import { InvalidArgumentError } from 'commander'
import type { Actor } from '~/accounts/admin/audit-log'
import { findUserEvenIfDeleted, type User } from '~/accounts/users'
import { OperatorError } from '~/base/errors'
import type { Outcome } from '~/base/outcome'
import { utc } from '~/base/time'
import type { Tx } from '~/db/database'
import { describe } from '~/http/words'
import { parseAddress } from '~/input/address'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import { parseName } from '~/input/name'
import { openAsCommand } from '~/server/as-command'
import { systemUser } from '~/server/data-dir'
import { readEnvironment } from '~/server/settings/env-file'
import type { Wired } from '~/server/wire'

export interface JsonOption {
  json?: boolean
}

export async function withApp<T>(
  work: (wired: Wired) => Promise<T>,
  opening = openAsCommand(readEnvironment()),
): Promise<T> {
  const opened = await opening
  return work(opened).finally(opened.close)
}

/** Whom the audit log names for a command. */
export function commandActor(): Actor {
  return { kind: 'command', name: process.env.SUDO_USER || systemUser() }
}

/** Ends the command if a flow has refused. */
export function orFail<T>(outcome: Outcome<T>): T {
  if (!outcome.ok) throw new OperatorError(describe(outcome).text)
  return outcome
}

export function addressArgument(typed: string): string {
  const address = parseAddress(typed)
  if (!address.ok) throw new InvalidArgumentError(describe(address).text)
  return address.value
}

export function nameArgument(typed: string): string {
  const name = parseName(typed)
  if (!name.ok || !name.value) throw new InvalidArgumentError('Give it 1 to 100 characters.')
  return name.value
}

export function groupArgument(typed: string): string {
  const name = parseGroup(typed)
  if (!name) throw new InvalidArgumentError(`A group's name has ${GROUP_NAME_RULE}.`)
  return name
}

export async function findAccount(tx: Tx, typed: string): Promise<User> {
  const address = parseAddress(typed)
  const user = await findUserEvenIfDeleted(
    tx,
    address.ok ? { email: address.value } : { id: typed },
  )
  if (!user) throw new OperatorError(`There is no account with the address or id "${typed}".`)
  return user
}

export function print({ json }: JsonOption, data: unknown, text: string): void {
  console.log(json ? JSON.stringify(data, null, 2) : text)
}

type Cell = string | number | Date | null | undefined

/** Aligned columns. Control characters in people's text are not passed on to the terminal. */
export function table(rows: Cell[][]): string {
  const texts = rows.map((row) =>
    row.map((cell) =>
      cell instanceof Date ? utc(cell) : String(cell ?? '-').replace(/\p{Cc}+/gu, ' '),
    ),
  )
  const widths: number[] = []
  for (const row of texts)
    row.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, text.length)))
  return texts
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

/** A table whose headings are the keys of its rows. Without rows, it is the sentence `nothing`. */
export function listing(rows: Record<string, Cell>[], nothing: string): string {
  return rows[0] ? table([Object.keys(rows[0]), ...rows.map(Object.values<Cell>)]) : nothing
}
