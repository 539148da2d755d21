import type { Command } from 'commander'
import { listClients, type Client } from '~/accounts/openid/clients'
import { endOpenIdGrantsOfClient, endOpenIdGrantsOfNonMembers } from '~/accounts/openid/grants'
import { OperatorError } from '~/base/errors'
import type { Outcome } from '~/base/outcome'
import { utc } from '~/base/time'
import type { Database, Tx } from '~/db/database'
import {
  addClient,
  draftClient,
  listClientWarnings,
  NO_DETAILS,
  removeClient,
  replaceClientSecret,
  rotateSigningKey,
  updateClient,
} from '~/flows/admin/manage-clients'
import { DISCOVERY_PATH } from '~/server/paths'
import {
  commandActor,
  listing,
  nameArgument,
  orFail,
  print,
  table,
  withApp,
  type JsonOption,
} from '../shared'
import {
  applyOptions,
  idArgument,
  readSecret,
  withClientOptions,
  withSecretOptions,
  type ClientOptions,
  type SecretOptions,
} from './client-options'

function secretLine(secret: string, supplied?: string): string[] {
  return ['Client secret', supplied ? '(as supplied)' : `${secret}  (shown only now)`]
}

function toView({ id, secretHash, isService, postLogoutUris, ...rest }: Client): object {
  return {
    clientId: id,
    public: !secretHash,
    service: isService,
    postLogoutRedirectUris: postLogoutUris,
    ...rest,
    tokenEpoch: undefined,
  }
}

async function warn(tx: Tx, client: Client): Promise<void> {
  for (const warning of await listClientWarnings(tx, client)) console.error(warning)
}

async function findNamed(tx: Tx, typed: string): Promise<Client> {
  const clients = await listClients(tx)
  const [named, another] = clients.filter(({ name }) => name === typed)
  const client = clients.find(({ id }) => id === typed) ?? (another ? undefined : named)
  if (client) return client
  throw new OperatorError(
    another
      ? `Several clients are named "${typed}". Give the id.`
      : 'No client has that id or name. "clients list" shows them.',
  )
}

function changeClient<T>(
  db: Database,
  typed: string,
  change: (tx: Tx, client: Client) => Promise<Outcome<T>>,
): Promise<T> {
  return db.write(async (tx) => orFail(await change(tx, await findNamed(tx, typed))))
}

async function add(
  name: string,
  options: ClientOptions & SecretOptions & { id?: string; public?: boolean; service?: boolean },
): Promise<void> {
  if (!options.redirectUri && !options.service)
    throw new OperatorError('Give --redirect-uri <url>, or --service for a client without users.')
  const supplied = readSecret(options)
  const blank = { ...NO_DETAILS, name }
  const { id, secret, issuer } = await withApp(async ({ app }) => {
    const given = {
      id: options.id,
      secret: supplied,
      isPublic: options.public,
      isService: options.service,
    }
    const draft = await draftClient(app, applyOptions(blank, options), given)
    orFail(await app.db.write((tx) => addClient(tx, commandActor(), draft)))
    await app.db.read((tx) => warn(tx, draft.client))
    return { id: draft.client.id, secret: draft.secret, issuer: app.site.url }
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
  const rows = clients.map(({ id, name, secretHash, isService, groups, redirectUris, apis }) => ({
    ID: id,
    NAME: name,
    TYPE: isService ? 'service' : secretHash ? 'confidential' : 'public',
    GROUPS: groups.join() || null,
    'REDIRECT URIS': redirectUris.join(' ') || null,
    APIS: apis.join(' ') || null,
  }))
  print(options, clients.map(toView), listing(rows, 'No clients yet.'))
}

async function update(typed: string, options: ClientOptions): Promise<void> {
  if (Object.keys(options).every((name) => name === 'json'))
    throw new OperatorError('Name something to change. --help lists the options.')
  const client = await withApp(async ({ app: { db } }) => {
    const { client: changed } = await changeClient(db, typed, (tx, present) =>
      updateClient(tx, commandActor(), present, applyOptions(present, options)),
    )
    await endOpenIdGrantsOfNonMembers(db, changed)
    await db.read((tx) => warn(tx, changed))
    return changed
  })
  print(options, toView(client), `The client "${client.name}" is updated.`)
}

async function rotateSecret(typed: string, options: SecretOptions): Promise<void> {
  const supplied = readSecret(options)
  const { client, secret } = await withApp(({ app }) =>
    changeClient(app.db, typed, (tx, present) =>
      replaceClientSecret(tx, commandActor(), present, supplied),
    ),
  )
  const text = `${table([secretLine(secret, supplied)])}\nThe old one no longer works.`
  print(options, { clientId: client.id, clientSecret: secret }, text)
}

async function remove(typed: string, options: JsonOption): Promise<void> {
  const { client } = await withApp(async ({ app: { db } }) => {
    await endOpenIdGrantsOfClient(db, await db.read((tx) => findNamed(tx, typed)))
    return changeClient(db, typed, (tx, present) => removeClient(tx, commandActor(), present))
  })
  const { id, name } = client
  const text = `The client "${name}" is removed, and its tokens have ended.`
  print(options, { clientId: id, name, done: 'remove' }, text)
}

async function rotateKey(options: JsonOption & { now?: boolean }): Promise<void> {
  const key = await withApp(({ app }) =>
    rotateSigningKey(app, commandActor(), { atOnce: !!options.now }),
  )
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

  withSecretOptions(withClientOptions(command('add', 'add a client and print its secret once')))
    .argument('<name>', 'people see it on the sign-in pages', nameArgument)
    .option('--public', 'for a single-page or native app, which has no secret')
    .option('--service', 'for a program without users, which gets tokens for its --api')
    .option('--id <id>', 'in place of a random id', idArgument)
    .action(add)
  command('list', 'list the clients').action(list)
  withClientOptions(aboutOne('update', 'replace what the options name'))
    .option('--name <name>', 'rename it', nameArgument)
    .option('--no-post-logout-redirect-uri', 'go back to the default')
    .option('--no-login-uri', 'remove it')
    .option('--no-group', 'admit every account')
    .option('--no-api', 'take all APIs away')
    .option('--no-scope', 'allow every scope of its APIs')
    .option('--no-backchannel-logout-uri', 'remove it')
    .action(update)
  withSecretOptions(aboutOne('rotate-secret', 'replace its secret')).action(rotateSecret)
  aboutOne('remove', 'remove a client and end its tokens').action(remove)
  command('rotate-signing-key', 'replace the key that signs ID tokens')
    .option('--now', 'withdraw the old key at once, as after a leak')
    .action(rotateKey)
}
