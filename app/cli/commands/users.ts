import type { Command } from 'commander'
import { listUsers, placeOf, stateOf, type User } from '~/accounts/users'
import { OperatorError } from '~/base/errors'
import { pick } from '~/base/objects'
import { counted, utc } from '~/base/time'
import { changeAccount, recover, type AccountChange } from '~/flows/admin/accounts'
import { makeConsoleLink } from '~/flows/admin/console-link'
import { changeProfile } from '~/flows/admin/profile'
import { signEverybodyOut } from '~/flows/admin/sign-everybody-out'
import { checkAddressAllowed } from '~/flows/rules/address-policy'
import { describeAccount, type Account } from '~/flows/rules/describe-account'
import { describe } from '~/http/words'
import { english } from '~/i18n/catalogues'
import { isConsent } from '~/input/fields/values'
import {
  addressArgument,
  commandActor,
  findAccount,
  listing,
  orFail,
  print,
  table,
  withApp,
  type JsonOption,
} from '../shared'
import { addImportCommands } from './import'
import { addInvitationCommands } from './invitations'

const PAGE = 1000

const changes: [change: AccountChange, description: string, done: string][] = [
  ['disable', 'sign the account out and refuse every way in', 'is disabled'],
  ['enable', 'let a disabled account in again', 'is enabled'],
  ['delete', 'delete the account for good', 'is deleted'],
  ['sign-out', 'end all sessions of the account', 'is signed out everywhere'],
  ['reset-two-factor', 'remove the authenticator, and tell the owner', 'has no authenticator now'],
]

async function list(options: JsonOption & { deleted?: boolean }): Promise<void> {
  const users: User[] = []
  await withApp(async ({ app }) => {
    for (let size = PAGE; size === PAGE;) {
      const last = users.at(-1)
      const page = await app.db.read((tx) =>
        listUsers(tx, last ? placeOf(last) : '', PAGE, options),
      )
      users.push(...page)
      size = page.length
    }
  })
  const data = users.map((user) => ({
    ...pick(user, 'id', 'email', 'name', 'createdAt'),
    ...pick(user, 'disabledAt', 'authenticatorSince', 'unverifiedSince'),
  }))
  const rows = users.map((user) => ({
    ADDRESS: user.email,
    STATE: stateOf(user),
    CREATED: user.createdAt,
    // The address of a deleted account may be another's by now, so its id is shown.
    ...(options.deleted && { ID: user.id }),
    NAME: user.name,
  }))
  const nothing = options.deleted ? 'No deleted account can be restored.' : 'No accounts yet.'
  print(options, data, listing(rows, nothing))
}

function accountText(account: Account): string {
  const facts = table([
    ['Address', account.email],
    ['Id', account.id],
    ['Name', account.name],
    ['User name', account.username],
    ['Language', account.language],
    ['Phone', account.phone],
    ['Groups', account.groups.join(', ') || null],
    ...Object.entries(account.fields ?? {}).map(([name, value]) => [
      name,
      isConsent(value)
        ? `${value.version}, accepted ${value.acceptedAt}`
        : (value?.toString() ?? null),
    ]),
    ['State', account.deletedAt && account.disabledAt ? 'deleted, disabled' : stateOf(account)],
    ...(account.disabledUntil ? [['Disabled until', account.disabledUntil]] : []),
    ['Created', account.createdAt],
    ...(account.deletedAt ? [['Deleted', account.deletedAt]] : []),
    ['Passkeys only', account.passkeysOnlySince ?? 'no'],
    [
      'Authenticator',
      account.authenticatorSince
        ? `on, ${counted(account.recoveryCodesLeft, 'recovery code')} left`
        : 'off',
    ],
    ['Passkeys', account.passkeys.length],
    ...account.linkedAccounts.map(({ providerName, label }) => [
      'Linked',
      `${providerName}: ${label}`,
    ]),
    ['Connected apps', account.connectedApps.map(({ name }) => name).join(', ') || null],
    ['Sessions', account.sessions.length],
    ...account.openChanges.map(({ email, until }) => [
      'Take-back link',
      until ? `${email}, until ${utc(until)}` : `${email}, paused until the account is enabled`,
    ]),
  ])
  const activity = table(
    account.activity.map((entry) => [entry.createdAt, entry.description, entry.device, entry.ip]),
  )
  return `${facts}\n\n${activity}`.trimEnd()
}

async function recoverOne(typed: string, options: JsonOption & { email?: string }): Promise<void> {
  const before = await withApp(async ({ app }) => {
    const refusal =
      options.email && (await checkAddressAllowed(app.policy, options.email, { isNew: true }))
    if (refusal) throw new OperatorError(`--email: ${describe(refusal).text}`)
    return app.db.write(async (tx) => {
      const user = await findAccount(tx, typed)
      const recovered = await recover(app, tx, commandActor(), user, options.email)
      if (recovered.ok) return user
      const reason = describe(recovered).text.replace(/^./, (first) => first.toLowerCase())
      throw new OperatorError(`--email: ${reason}`)
    })
  })
  const email = options.email ?? before.email
  const lines = [
    `${email} is recovered: its password, factors, linked accounts, sessions and take-back links are gone.`,
    'The running server mails it a link to get in. If that expires, the sign-in page sends another.',
    email !== before.email && `${before.email} is told that the account has moved.`,
    before.disabledAt && 'The account is still disabled: "users enable" lets it in again.',
  ]
  const data = { id: before.id, email, previousEmail: before.email, done: 'recover' }
  print(options, data, lines.filter(Boolean).join('\n'))
}

export function addUserCommands(program: Command): void {
  const users = program.command('users').description('look at and change accounts')
  const aboutOne = (name: string, description: string) =>
    users
      .command(name)
      .description(description)
      .argument('<account>', 'its address or id')
      .option('--json', 'print JSON')

  users
    .command('list')
    .description('list all accounts')
    .option('--deleted', 'list the deleted ones that can still be restored')
    .option('--json', 'print JSON')
    .action(list)

  aboutOne('show', 'show an account and its recent activity').action(
    async (typed: string, options: JsonOption) => {
      const account = await withApp(({ app }) =>
        app.db.read(async (tx) =>
          describeAccount(app, tx, await findAccount(tx, typed), english, 20),
        ),
      )
      print(options, account, accountText(account))
    },
  )

  for (const [name, description, done] of changes) {
    aboutOne(name, description).action(async (typed: string, options: JsonOption) => {
      const { id, email } = await withApp(({ app }) =>
        app.db.write(async (tx) => {
          const user = await findAccount(tx, typed)
          await changeAccount(app, tx, commandActor(), user, name)
          return user
        }),
      )
      print(options, { id, email, done: name }, `${email} ${done}.`)
    })
  }

  aboutOne('recover', 'remove the password and every factor, sign out, and mail a link to get in')
    .option('--email <address>', "the owner's address, to which the account moves", addressArgument)
    .action(recoverOne)

  aboutOne('console-link', 'print the link that opens the console, for when mail is down').action(
    async (typed: string, options: JsonOption) => {
      const { url, expiresAt } = await withApp(({ app }) =>
        app.db.write(async (tx) =>
          orFail(await makeConsoleLink(app, tx, commandActor(), await findAccount(tx, typed))),
        ),
      )
      const text = `${url}\nOpen it where the administrator is signed in. It works once, until ${utc(expiresAt)}.`
      print(options, { url, expiresAt }, text)
    },
  )

  aboutOne('rename', 'change the user name that apps know it by')
    .argument('<username>', 'one that no other account has ever had')
    .action(async (typed: string, username: string, options: JsonOption) => {
      const user = await withApp(({ app }) =>
        app.db.write(async (tx) => {
          const present = await findAccount(tx, typed)
          orFail(await changeProfile(app, tx, commandActor(), present, { username }))
          return findAccount(tx, typed)
        }),
      )
      const text = `${user.email} has the user name ${user.username}.`
      print(options, pick(user, 'id', 'email', 'username'), text)
    })

  addInvitationCommands(program, users)
  addImportCommands(users)

  program
    .command('sessions')
    .description('end sessions')
    .command('revoke')
    .description('sign everybody out')
    .requiredOption('--all', 'every session of every account')
    .option('--json', 'print JSON')
    .action(async (options: JsonOption) => {
      const ended = await withApp(({ app }) => signEverybodyOut(app, commandActor()))
      print(options, { ended }, `Ended ${counted(ended, 'session')}.`)
    })
}
