import type { Command } from 'commander'
import { audit } from '~/accounts/admin/audit-log'
import { OperatorError } from '~/base/errors'
import { Keyring } from '~/base/keyring'
import { counted } from '~/base/time'
import { newToken } from '~/base/tokens'
import { openDatabase } from '~/db/open'
import { rotateKeys } from '~/db/sealing-keys'
import { countLoss, giveUpLostSecret, type Loss } from '~/flows/admin/lost-secret'
import { setUpCommand } from '~/server/command-settings'
import { prepareDataDir } from '~/server/data-dir'
import { ensureKeyring, findKeyring, whereSecretIs } from '~/server/secret'
import type { Settings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { commandActor, print, withApp, type JsonOption } from '../shared'

async function rotate(options: JsonOption): Promise<void> {
  const [resealed, secret] = await withApp(async ({ app, settings }) => {
    const count = await rotateKeys(app.db, app.keyring)
    await app.db.write((tx) => audit(tx, commandActor(), 'secret.rotate'))
    return [count, whereSecretIs(settings)] as const
  })
  const text = `Sealed ${counted(resealed, 'value')} anew. Everything is now under the first secret in ${secret}; any others can go.\nOlder backups still need the secret they were made with.`
  print(options, { resealed }, text)
}

export function describeLoss({ authenticators, invitations, messages, signingKeys }: Loss): string {
  const line = (count: number, thing: string, advice: string) =>
    count > 0 ? [`  ${counted(count, thing)}. ${advice}`] : []
  return [
    '  All codes and links, except take-back links.',
    ...line(
      authenticators,
      'authenticator',
      'Each owner needs a recovery code, a passkey or "users reset-two-factor".',
    ),
    ...line(invitations, 'invitation', 'Send each again.'),
    ...line(messages, 'waiting message', 'None is sent.'),
    ...line(
      signingKeys,
      'OpenID signing key',
      'All tokens end, so apps sign their users in again.',
    ),
  ].join('\n')
}

/** Returns what the missing secret costs, if one is missing. Unless `confirmed`, it only counts. */
export async function resetSecret(
  settings: Settings,
  confirmed: boolean,
): Promise<Loss | undefined> {
  prepareDataDir(settings)
  // Counting must leave no new secret behind.
  const keyring = confirmed
    ? ensureKeyring(settings)
    : (findKeyring(settings) ?? new Keyring([newToken()]))
  const db = await openDatabase(settings.database)
  try {
    const loss = await countLoss(db, keyring)
    if (confirmed) await giveUpLostSecret(db, keyring, commandActor())
    return loss
  } finally {
    await db.close()
  }
}

async function reset(options: JsonOption & { yes?: boolean }): Promise<void> {
  const { settings } = await setUpCommand(readEnvironment())
  const secret = whereSecretIs(settings)
  const lost = await resetSecret(settings, !!options.yes)
  if (!lost) throw new OperatorError(`${secret} opens all of the data, so nothing was changed.`)
  const kept = 'Accounts, passwords, passkeys, recovery codes, sessions and API keys stay.'
  if (!options.yes)
    throw new OperatorError(
      `Without the old secret, these are lost for good:\n${describeLoss(lost)}\n${kept}\nIf you cannot find it, run this again with --yes.`,
    )
  print(
    options,
    { secret, lost },
    `These are lost:\n${describeLoss(lost)}\n${kept}\nThe server now starts with ${secret}. Keep a copy of that in another place.`,
  )
}

export function addSecretCommands(program: Command): void {
  const secret = program.command('secret').description('change the secret, or replace a lost one')
  secret
    .command('rotate')
    .description('seal everything anew under the first secret in APP_SECRET=new,old')
    .option('--json', 'print JSON')
    .action(rotate)
  secret
    .command('reset')
    .description('say what a lost secret costs, and go on without it; stop the servers first')
    .option('--yes', 'give up what it has encrypted')
    .option('--json', 'print JSON')
    .action(reset)
}
