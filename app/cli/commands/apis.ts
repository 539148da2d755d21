import type { Command } from 'commander'
import type { Actor } from '~/accounts/admin/audit-log'
import { listApis, type Api } from '~/accounts/openid/apis'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { addApi, removeApi, updateApi } from '~/flows/admin/manage-apis'
import { commandActor, listing, orFail, print, withApp, type JsonOption } from '../shared'
import { scopesOption } from './client-options'

type Options = JsonOption & { scope?: string[] }
type Change = (tx: Tx, actor: Actor, api: Api) => Promise<Outcome<{ api: Api }>>

function running(change: Change, done: string): (url: string, options: Options) => Promise<void> {
  return async (url, options) => {
    const wanted = { url: url.trim(), scopes: options.scope ?? [] }
    const { api } = orFail(
      await withApp(({ app }) => app.db.write((tx) => change(tx, commandActor(), wanted))),
    )
    print(options, api, `The API ${api.url} ${done}`)
  }
}

async function list(options: JsonOption): Promise<void> {
  const apis = await withApp(({ app }) => app.db.read(listApis))
  const rows = apis.map(({ url, scopes }) => ({ URL: url, SCOPES: scopes.join(' ') || null }))
  print(options, apis, listing(rows, 'No APIs yet.'))
}

export function addApiCommands(program: Command): void {
  const apis = program.command('apis').description('declare the APIs that clients get tokens for')
  const command = (name: string, description: string) =>
    apis.command(name).description(description).option('--json', 'print JSON')
  const aboutOne = (name: string, description: string) =>
    command(name, description).argument('<url>', 'the audience of its tokens')
  const scope = ['--scope <scope>', 'such as notes:read; can be repeated', scopesOption] as const

  aboutOne('add', 'declare an API')
    .option(...scope)
    .action(
      running(addApi, 'is added. "clients update CLIENT --api URL" lets a client ask for it.'),
    )
  command('list', 'list the APIs').action(list)
  aboutOne('update', 'replace its scopes')
    .requiredOption(...scope)
    .action(running(updateApi, 'is updated.'))
  aboutOne('remove', 'remove it, also from its clients').action(
    running((tx, actor, { url }) => removeApi(tx, actor, url), 'is removed.'),
  )
}
