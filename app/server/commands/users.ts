import type { Command } from 'commander'
import { listUsers, type User } from '~/accounts/users'
import { OperatorError } from '~/base/errors'
import { counted, utc } from '~/base/time'
import type { Tx } from '~/db/database'
import { describeAccount, type Account } from '~/flows/account'
import { checkAddressAllowed } from '~/flows/address-policy'
import {
  deleteAccountNow,
  disableAccount,
  enableAccount,
  resetTwoFactor,
  signOutEverywhere,
} from '~/flows/administer'
import { recoverAccount } from '~/flows/recovery/operator'
import type { Services } from '~/flows/services'
import { describe } from '~/http/words'
import { english } from '~/i18n/catalogues'
import { addInvitationCommands } from './invitations'
import { addressArgument, findAccount, print, table, withApp, type JsonOption } from './shared'

const PAGE = 1000

type Change = (app: Services, tx: Tx, user: User) => Promise<unknown>

const changes: Record<string, [description: string, done: string, change: Change]> = {
  disable: ['sign the account out and refuse every way in', 'is disabled', disableAccount],
  enable: ['let a disabled account in again', 'is enabled', enableAccount],
  delete: ['delete the account for good', 'is deleted', deleteAccountNow],
  'sign-out': ['end all sessions of the account', 'is signed out everywhere', signOutEverywhere],
  'reset-two-factor': [
    'remove the authenticator and recovery codes, and tell the owner',
    'has no authenticator now',
    resetTwoFactor,
  ],
}

function stateOf(user: { disabledAt: Date | null }): string {
  return user.disabledAt ? 'disabled' : 'active'
}

async function list(options: JsonOption): Promise<void> {
  const users: User[] = []
  await withApp(async ({ app }) => {
    for (let size = PAGE; size === PAGE;) {
      const page = await app.db.read((tx) => listUsers(tx, users.at(-1)?.email ?? '', PAGE))
      users.push(...page)
      size = page.length
    }
  })
  const data = users.map(({ id, email, name, createdAt, disabledAt, authenticatorSince }) => {
    return { id, email, name, createdAt, disabledAt, authenticatorSince }
  })
  const rows = data.map((user) => [user.email, stateOf(user), user.createdAt, user.name])
  print(
    options,
    data,
    rows.length > 0
      ? table([['ADDRESS', 'STATE', 'CREATED', 'NAME'], ...rows])
      : 'No accounts yet.',
  )
}

function accountText(account: Account): string {
  const facts = table([
    ['Address', account.email],
    ['Id', account.id],
    ['Name', account.name],
    ['Language', account.language],
    ['Phone', account.phone],
    ['Groups', account.groups.join(', ') || null],
    ['State', stateOf(account)],
    ['Created', account.createdAt],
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
      `${email}, until ${utc(until)}`,
    ]),
  ])
  const activity = table(
    account.activity.map((entry) => [entry.createdAt, entry.description, entry.device, entry.ip]),
  )
  return `${facts}\n\n${activity}`.trimEnd()
}

async function recover(typed: string, options: JsonOption & { email?: string }): Promise<void> {
  const before = await withApp(async ({ app }) => {
    const refusal =
      options.email && (await checkAddressAllowed(app.policy, options.email, { isNew: true }))
    if (refusal) throw new OperatorError(`--email: ${describe(refusal).text}`)
    return app.db.write(async (tx) => {
      const user = await findAccount(tx, typed)
      if ((await recoverAccount(app, tx, user, options.email)).ok) return user
      throw new OperatorError(
        `--email: another account has ${options.email}, or left it in the last week and can still return. Nothing was changed.`,
      )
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

  users.command('list').description('list all accounts').option('--json', 'print JSON').action(list)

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

  for (const [name, [description, done, change]] of Object.entries(changes)) {
    aboutOne(name, description).action(async (typed: string, options: JsonOption) => {
      const { id, email } = await withApp(({ app }) =>
        app.db.write(async (tx) => {
          const user = await findAccount(tx, typed)
          await change(app, tx, user)
          return user
        }),
      )
      print(options, { id, email, done: name }, `${email} ${done}.`)
    })
  }

  aboutOne('recover', 'remove the password and every factor, sign out, and mail a link to get in')
    .option('--email <address>', 'move the account to this address first', addressArgument)
    .action(recover)

  addInvitationCommands(program, users)

  program
    .command('sessions')
    .description('end sessions')
    .command('revoke')
    .description('sign everybody out')
    .requiredOption('--all', 'every session of every account')
    .option('--json', 'print JSON')
    .action(async (options: JsonOption) => {
      const ended = await withApp(({ app }) => app.db.write((tx) => app.sessions.endAll(tx)))
      print(options, { ended }, `Ended ${counted(ended, 'session')}.`)
    })
}
