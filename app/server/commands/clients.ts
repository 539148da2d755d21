import type { Command } from 'commander'
import { hasMembers } from '~/accounts/groups'
import { deleteClient, listClients, newClientSecret, type Client } from '~/accounts/openid/clients'
import { OperatorError } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { utc } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { addClient, rotateSigningKey, saveClient } from '~/flows/openid/clients'
import { DISCOVERY_PATH } from '../openid/paths'
import {
  applyOptions,
  idArgument,
  readSecret,
  withClientOptions,
  withSecretOptions,
  type ClientOptions,
  type SecretOptions,
} from './client-options'
import { nameArgument, print, table, withApp, type JsonOption } from './shared'

function secretLine(secret: string, supplied?: string): string[] {
  return ['Client secret', supplied ? '(as supplied)' : `${secret}  (shown only now)`]
}

function toView({ id, secretHash, postLogoutUris, ...rest }: Client): object {
  return { clientId: id, public: !secretHash, postLogoutRedirectUris: postLogoutUris, ...rest }
}

/** Of what is allowed, but may be a mistake. */
async function warn(tx: Tx, { groups, redirectUris }: Client): Promise<void> {
  for (const group of groups)
    if (!(await hasMembers(tx, group))) console.error(`The group ${group} has no members yet.`)
  for (const uri of redirectUris)
    if (/^http:/i.test(uri) && !isLoopback(new URL(uri).hostname))
      console.error(`${uri} is not https: its codes travel in the clear.`)
}

function changeClient(
  typed: string,
  change: (tx: Tx, client: Client) => Promise<Client>,
): Promise<Client> {
  return withApp(({ app }) =>
    app.db.write(async (tx) => {
      const clients = await listClients(tx)
      const [named, another] = clients.filter(({ name }) => name === typed)
      const client = clients.find(({ id }) => id === typed) ?? (another ? undefined : named)
      if (client) return change(tx, client)
      throw new OperatorError(
        another
          ? `Several clients are named "${typed}". Give the id.`
          : 'No client has that id or name. "clients list" shows them.',
      )
    }),
  )
}

async function add(
  name: string,
  options: ClientOptions & SecretOptions & { id?: string; public?: boolean },
): Promise<void> {
  const supplied = readSecret(options)
  const secret = options.public ? null : (supplied ?? newClientSecret())
  const blank = { redirectUris: [], postLogoutUris: [], loginUri: null, groups: [] }
  const id = options.id ?? newId()
  const client = applyOptions(
    { ...blank, id, name, secretHash: secret && hashToken(secret), createdAt: new Date() },
    options,
  )
  const issuer = await withApp(async ({ app }) => {
    await addClient(app, client)
    await app.db.read((tx) => warn(tx, client))
    return app.site.url
  })
  const lines = [
    ['Issuer', issuer],
    ['Discovery', issuer + DISCOVERY_PATH],
    ['Client id', id],
    secret ? secretLine(secret, supplied) : ['Client secret', 'none: a public client uses PKCE'],
  ]
  print(options, { clientId: id, clientSecret: secret }, table(lines))
}

async function list(options: JsonOption): Promise<void> {
  const clients = await withApp(({ app }) => app.db.read(listClients))
  const rows = clients.map(({ id, name, secretHash, groups, redirectUris }) => [
    id,
    name,
    secretHash ? 'confidential' : 'public',
    groups.join() || null,
    redirectUris.join(' '),
  ])
  const head = ['ID', 'NAME', 'TYPE', 'GROUPS', 'REDIRECT URIS']
  print(options, clients.map(toView), rows.length > 0 ? table([head, ...rows]) : 'No clients yet.')
}

async function update(typed: string, options: ClientOptions): Promise<void> {
  if (Object.keys(options).every((name) => name === 'json'))
    throw new OperatorError('Name something to change. --help lists the options.')
  const client = await changeClient(typed, async (tx, present) => {
    const changed = applyOptions(present, options)
    await saveClient(tx, changed)
    await warn(tx, changed)
    return changed
  })
  print(options, toView(client), `The client "${client.name}" is updated.`)
}

async function rotateSecret(typed: string, options: SecretOptions): Promise<void> {
  const supplied = readSecret(options)
  const secret = supplied ?? newClientSecret()
  const { id } = await changeClient(typed, async (tx, client) => {
    if (!client.secretHash) throw new OperatorError('A public client has no secret.')
    await saveClient(tx, { ...client, secretHash: hashToken(secret) })
    return client
  })
  const text = `${table([secretLine(secret, supplied)])}\nThe old one no longer works.`
  print(options, { clientId: id, clientSecret: secret }, text)
}

async function remove(typed: string, options: JsonOption): Promise<void> {
  const { id, name } = await changeClient(typed, async (tx, client) => {
    await deleteClient(tx, client)
    return client
  })
  const text = `The client "${name}" is removed, and its tokens have ended.`
  print(options, { clientId: id, name, done: 'remove' }, text)
}

async function rotateKey(options: JsonOption & { now?: boolean }): Promise<void> {
  const key = await withApp(({ app }) => rotateSigningKey(app, { atOnce: !!options.now }))
  const text = options.now
    ? 'A new key signs from now on. The old ones are withdrawn.'
    : `A new key is published, and signs from ${utc(key.signsFrom)}. The old one stays published until ${utc(key.oldKeysUntil)}.`
  print(options, key, text)
}

export function addClientCommands(program: Command): void {
  const clients = program.command('clients').description('let apps sign in with OpenID Connect')
  const command = (name: string, description: string) =>
    clients.command(name).description(description).option('--json', 'print JSON')
  const aboutOne = (name: string, description: string) =>
    command(name, description).argument('<client>', 'its id or name')

  withSecretOptions(
    withClientOptions(command('add', 'add a client and print its secret once'), { isNew: true }),
  )
    .argument('<name>', 'people see it on the sign-in pages', nameArgument)
    .option('--public', 'for a single-page or native app, which has no secret')
    .option('--id <id>', 'in place of a random id', idArgument)
    .action(add)
  command('list', 'list the clients').action(list)
  withClientOptions(aboutOne('update', 'replace what the options name'), { isNew: false })
    .option('--name <name>', 'rename it', nameArgument)
    .option('--no-post-logout-redirect-uri', 'go back to the default')
    .option('--no-login-uri', 'remove it')
    .option('--no-group', 'admit every account')
    .action(update)
  withSecretOptions(aboutOne('rotate-secret', 'replace its secret')).action(rotateSecret)
  aboutOne('remove', 'remove a client and end its tokens').action(remove)
  command('rotate-signing-key', 'replace the key that signs ID tokens')
    .option('--now', 'withdraw the old key at once, as after a leak')
    .action(rotateKey)
}
