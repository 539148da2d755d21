import { InvalidArgumentError, type Command } from 'commander'
import { listKeys, SCOPES, scopesOf, type ApiKey, type Scope } from '~/accounts/api-keys'
import { OperatorError } from '~/base/errors'
import { LIFETIMES } from '~/base/limits'
import { pick } from '~/base/objects'
import { counted } from '~/base/time'
import type { Tx } from '~/db/database'
import { issueKey, parseGraceHours, replaceKey, revokeKey } from '~/flows/admin/manage-keys'
import { commandActor, listing, nameArgument, print, withApp, type JsonOption } from '../shared'

const SHOWN_ONCE = 'It is shown only now. Send it as "Authorization: Bearer".'

function scopesArgument(typed: string, earlier: Scope[] = []): Scope[] {
  const words: string[] = [...earlier, ...typed.toLowerCase().split(/\s*,\s*/)]
  const scopes = SCOPES.filter((scope) => words.includes(scope))
  if (scopes.length === new Set(words).size) return scopes
  throw new InvalidArgumentError(`The scopes are ${SCOPES.join(' and ')}.`)
}

function hoursArgument(typed: string): number {
  const hours = parseGraceHours(typed)
  if (hours !== undefined) return hours
  throw new InvalidArgumentError(`Give a whole number from 0 to ${LIFETIMES.keyGraceHours}.`)
}

async function findKey(tx: Tx, typed: string): Promise<ApiKey> {
  const keys = (await listKeys(tx)).filter(({ revokedAt }) => !revokedAt)
  const [key, another] = keys.filter(({ id, name }) => id === typed || name === typed)
  if (!key) throw new OperatorError('No key in use has that id or name. "keys list" shows them.')
  if (another) throw new OperatorError(`Several keys are named "${typed}". Give the id.`)
  return key
}

async function create(name: string, options: JsonOption & { scope?: Scope[] }): Promise<void> {
  const scopes = options.scope ?? ['verify']
  const { id, key } = await withApp(({ app }) =>
    app.db.write((tx) => issueKey(tx, commandActor(), name, scopes)),
  )
  print(
    options,
    { id, name, key },
    `${key}\nThis is the key "${name}" (${scopes.join(', ')}). ${SHOWN_ONCE}`,
  )
}

async function list(options: JsonOption): Promise<void> {
  const keys = (await withApp(({ app }) => app.db.read(listKeys))).map((key) => {
    const { id, name, createdAt, revokedAt } = key
    return { id, name, scopes: scopesOf(key), createdAt, revokedAt }
  })
  const rows = keys.map((key) => ({
    ID: key.id,
    NAME: key.name,
    SCOPES: key.scopes.join(),
    CREATED: key.createdAt,
    REVOKED: key.revokedAt,
  }))
  print(options, keys, listing(rows, 'No keys yet.'))
}

async function rotate(typed: string, options: JsonOption & { graceHours?: number }): Promise<void> {
  const { graceHours = 0 } = options
  const rotated = await withApp(({ app }) =>
    app.db.write(async (tx) => {
      const present = await findKey(tx, typed)
      const key = await replaceKey(tx, commandActor(), present, graceHours)
      return { ...pick(present, 'id', 'name'), key }
    }),
  )
  const old = graceHours ? `works for another ${counted(graceHours, 'hour')}` : 'no longer works'
  print(options, rotated, `${rotated.key}\nThis is the new key. ${SHOWN_ONCE} The old one ${old}.`)
}

async function revoke(typed: string, options: JsonOption): Promise<void> {
  const { id, name } = await withApp(({ app }) =>
    app.db.write(async (tx) => {
      const key = await findKey(tx, typed)
      await revokeKey(tx, commandActor(), key)
      return key
    }),
  )
  print(options, { id, name, done: 'revoke' }, `The key "${name}" is revoked.`)
}

export function addKeyCommands(program: Command): void {
  const keys = program.command('keys').description('let other apps call the API')
  const command = (name: string, description: string) =>
    keys.command(name).description(description).option('--json', 'print JSON')

  command('create', 'make a key and print it once')
    .argument('<name>', 'to tell it from others', nameArgument)
    .option('--scope <scopes>', 'verify (the default), users, or verify,users', scopesArgument)
    .action(create)
  command('list', 'list the keys').action(list)
  command('rotate', 'replace a key, and keep its verifications and limits')
    .argument('<key>', 'its id or name')
    .option('--grace-hours <hours>', 'let the old one work this much longer', hoursArgument)
    .action(rotate)
  command('revoke', 'end a key and its pending verifications')
    .argument('<key>', 'its id or name')
    .action(revoke)
}
