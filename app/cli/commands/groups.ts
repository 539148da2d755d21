import type { Command } from 'commander'
import { groupsOf, listGroups } from '~/accounts/groups'
import { addToGroup, removeFromGroup } from '~/flows/changes/groups'
import {
  commandActor,
  findAccount,
  groupArgument,
  listing,
  orFail,
  print,
  withApp,
  type JsonOption,
} from '../shared'

async function list(only: string | undefined, options: JsonOption): Promise<void> {
  const groups = await withApp(({ app }) => app.db.read((tx) => listGroups(tx, only)))
  const rows = groups.flatMap(({ name, members }) =>
    members.map(({ email }) => ({ GROUP: name, MEMBER: email })),
  )
  const nothing = only ? `${only} has no members.` : 'No groups yet.'
  const returning = groups.flatMap(({ name, deletedMembers = [] }) =>
    deletedMembers.map(
      ({ email }) => `${email} is deleted, and returns to ${name} if it is taken back.`,
    ),
  )
  print(options, groups, [listing(rows, nothing), ...returning].join('\n'))
}

export function addGroupCommands(program: Command): void {
  const groups = program.command('groups').description('decide who may reach what')
  const changes = [
    ['add', 'put an account in a group, which need not exist yet', 'is in', addToGroup],
    ['remove', 'take an account out of a group', 'is no longer in', removeFromGroup],
  ] as const
  for (const [name, description, done, change] of changes) {
    groups
      .command(name)
      .description(description)
      .argument('<group>', 'its name', groupArgument)
      .argument('<account>', 'its address or id')
      .option('--json', 'print JSON')
      .action(async (group: string, typed: string, options: JsonOption) => {
        const account = await withApp(({ app }) =>
          app.db.write(async (tx) => {
            const user = await findAccount(tx, typed)
            orFail(await change(app, tx, commandActor(), user, group))
            return { id: user.id, email: user.email, groups: await groupsOf(tx, user.id) }
          }),
        )
        print(options, account, `${account.email} ${done} ${group}.`)
      })
  }
  groups
    .command('list')
    .description('list the groups and their members')
    .argument('[group]', 'only this one', groupArgument)
    .option('--json', 'print JSON')
    .action(list)
}
