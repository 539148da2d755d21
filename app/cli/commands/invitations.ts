import type { Command } from 'commander'
import { OperatorError } from '~/base/errors'
import { utc } from '~/base/time'
import { checkAddressAllowed } from '~/flows/rules/address-policy'
import { groupsOfInvitation } from '~/flows/admin/invitations'
import {
  explainToOperator,
  inviteAsOperator,
  resendInvitations,
  revokeInvitationsOf,
} from '~/flows/admin/invite'
import { describe } from '~/http/words'
import { listInvitations } from '~/verification/invitations'
import { addressArgument, commandActor, listing, print, withApp, type JsonOption } from '../shared'
import { groupsOption } from './client-options'

interface SendOptions extends JsonOption {
  lang?: string
  group?: string[]
  redirectUrl?: string
}

function notInvited(email: string): OperatorError {
  return new OperatorError(`${email} has no open invitation. "users invite" sends one.`)
}

async function send(email: string, options: SendOptions, onlyAgain: boolean): Promise<void> {
  const sent = await withApp(async ({ app }) => {
    const language = app.languages.match(options.lang)
    if (options.lang && !language)
      throw new OperatorError(`--lang: choose one of ${app.languages.offered.join(', ')}.`)
    const refusal = await checkAddressAllowed(app.policy, email, { isNew: true })
    if (refusal) return refusal
    return app.db.write(async (tx) => {
      const more = { groups: options.group, redirectTo: options.redirectUrl }
      if (!onlyAgain) return inviteAsOperator(app, tx, commandActor(), email, language, more)
      const again = await resendInvitations(app, tx, commandActor(), email, language)
      if (!again) throw notInvited(email)
      return again
    })
  })
  if (!sent.ok) throw new OperatorError(describe(explainToOperator(sent)).text)
  const { expiresAt, again } = sent
  const text = `${email} is invited until ${utc(expiresAt)}. The running server mails the link${again ? ' again' : ''}.`
  print(options, { email, expiresAt, again }, text)
}

async function list(options: JsonOption): Promise<void> {
  const data = await withApp(async ({ app }) =>
    (await app.db.read((tx) => listInvitations(tx))).map((row) => {
      const { target: email, language, createdAt, lastSentAt, expiresAt } = row
      const groups = groupsOfInvitation(app, row)
      return { email, language, createdAt, lastSentAt, expiresAt, groups }
    }),
  )
  const rows = data.map(({ email, language, lastSentAt, expiresAt, groups }) => ({
    ADDRESS: email,
    LANGUAGE: language,
    SENT: lastSentAt,
    EXPIRES: expiresAt,
    GROUPS: groups.join(' ') || null,
  }))
  print(options, data, listing(rows, 'No invitation is open.'))
}

async function revoke(email: string, options: JsonOption): Promise<void> {
  const revoked = await withApp(({ app }) =>
    app.db.write((tx) => revokeInvitationsOf(tx, commandActor(), email)),
  )
  if (!revoked) throw notInvited(email)
  print(options, { email, done: 'revoke' }, `The invitation of ${email} is revoked.`)
}

function aboutAddress(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .argument('<address>', 'an email address', addressArgument)
    .option('--json', 'print JSON')
}

export function addInvitationCommands(program: Command, users: Command): void {
  const invitations = program.command('invitations').description('look at and change invitations')
  invitations
    .command('list')
    .description('list the open ones')
    .option('--json', 'print JSON')
    .action(list)
  const senders = [
    [users, 'invite', 'mail a link to sign up, good for seven days'],
    [invitations, 'resend', 'mail the same link again, good for seven more days'],
  ] as const
  for (const [parent, name, description] of senders) {
    const command = aboutAddress(parent, name, description)
      .option('--lang <language>', 'the language of the mail, such as fr')
      .action((email: string, options: SendOptions) => send(email, options, name === 'resend'))
    if (name === 'invite')
      command
        .option('--group <group>', 'the account joins it; can be repeated', groupsOption)
        .option('--redirect-url <url>', 'where the person goes after accepting')
  }
  aboutAddress(invitations, 'revoke', 'end its link').action(revoke)
}
