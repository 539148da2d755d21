import type { Command } from 'commander'
import { addMember, groupsOf, listGroups, MAX_GROUPS, removeMember } from '~/accounts/groups'
import { OperatorError } from '~/base/errors'
import type { Tx } from '~/db/database'
import { findAccount, groupArgument, print, table, withApp, type JsonOption } from './shared'

async function add(tx: Tx, group: string, userId: string): Promise<string> {
  await addMember(tx, group, userId)
  if ((await groupsOf(tx, userId)).length <= MAX_GROUPS) return `is in ${group}`
  throw new OperatorError(`An account can be in ${MAX_GROUPS} groups. Remove it from one first.`)
}

/** Fails for a non-member: a mistyped name must not look as if access had been taken away. */
async function remove(tx: Tx, group: string, userId: string): Promise<string> {
  if (await removeMember(tx, group, userId)) return `is no longer in ${group}`
  const groups = (await groupsOf(tx, userId)).join(', ') || 'none'
  throw new OperatorError(`The account is not in ${group}. Its groups: ${groups}.`)
}

async function list(only: string | undefined, options: JsonOption): Promise<void> {
  const groups = await withApp(({ app }) => app.db.read((tx) => listGroups(tx, only)))
  const rows = groups.flatMap(({ name, members }) => members.map(({ email }) => [name, email]))
  const nothing = only ? `${only} has no members.` : 'No groups yet.'
  print(options, groups, rows.length > 0 ? table([['GROUP', 'MEMBER'], ...rows]) : nothing)
}

export function addGroupCommands(program: Command): void {
  const groups = program.command('groups').description('decide who may reach what')
  const changes = [
    ['add', 'put an account in a group, which need not exist yet', add],
    ['remove', 'take an account out of a group', remove],
  ] as const
  for (const [name, description, change] of changes) {
    groups
      .command(name)
      .description(description)
      .argument('<group>', 'its name', groupArgument)
      .argument('<account>', 'its address or id')
      .option('--json', 'print JSON')
      .action(async (group: string, typed: string, options: JsonOption) => {
        const { done, ...account } = await withApp(({ app }) =>
          app.db.write(async (tx) => {
            const { id, email } = await findAccount(tx, typed)
            const done = await change(tx, group, id)
            return { id, email, groups: await groupsOf(tx, id), done }
          }),
        )
        print(options, account, `${account.email} ${done}.`)
      })
  }
  groups
    .command('list')
    .description('list the groups and their members')
    .argument('[group]', 'only this one', groupArgument)
    .option('--json', 'print JSON')
    .action(list)
}
