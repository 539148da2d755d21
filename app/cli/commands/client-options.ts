// The options that the `clients` commands share.
import { readFileSync } from 'node:fs'
import { InvalidArgumentError, Option, type Command } from 'commander'
import { OperatorError, orExplain } from '~/base/errors'
import type { ClientDetails } from '~/flows/admin/manage-clients'
import { splitList } from '~/input/list'
import { CLIENT_ID_RULE, isClientId } from '~/input/openid'
import { readTextFile } from '~/server/text-file'
import { groupArgument, type JsonOption } from '../shared'

export interface SecretOptions extends JsonOption {
  secretFile?: string
  secretStdin?: boolean
}

/** False comes from an option's `--no-` form. */
export interface ClientOptions extends JsonOption {
  name?: string
  redirectUri?: string[]
  postLogoutRedirectUri?: string[] | false
  loginUri?: string | false
  group?: string[] | false
  api?: string[] | false
  scope?: string[] | false
  backchannelLogoutUri?: string | false
  refreshGrace?: number
}

export function idArgument(typed: string): string {
  if (isClientId(typed)) return typed
  throw new InvalidArgumentError(`An id has ${CLIENT_ID_RULE}.`)
}

function repeated(
  parse: (typed: string) => string[],
): (typed: string, earlier?: string[] | false) => string[] {
  return (typed, earlier) => [...new Set([...(earlier || []), ...parse(typed)])]
}

export const groupsOption = repeated((typed) => typed.split(',').map(groupArgument))
export const scopesOption = repeated(splitList)

/** Only its hash is stored, which protects no secret that could be guessed. */
export function readSecret({ secretFile, secretStdin }: SecretOptions): string | undefined {
  if (secretFile === undefined && !secretStdin) return undefined
  const secret = orExplain('The secret cannot be read', () =>
    secretFile && secretFile !== '-' ? readTextFile(secretFile) : readFileSync(0, 'utf8'),
  ).trim()
  if (/^[!-$&-~]{32,256}$/.test(secret)) return secret
  throw new OperatorError(
    'A secret is one line of 32 to 256 random ASCII characters, with no space and no %. "openssl rand -hex 32" makes one.',
  )
}

export function applyOptions(client: ClientDetails, options: ClientOptions): ClientDetails {
  const { name, redirectUri, postLogoutRedirectUri, loginUri, group } = options
  return {
    name: name ?? client.name,
    redirectUris: redirectUri ?? client.redirectUris,
    postLogoutUris: (postLogoutRedirectUri ?? client.postLogoutUris) || [],
    loginUri: (loginUri ?? client.loginUri) || null,
    groups: (group ?? client.groups) || [],
    apis: (options.api ?? client.apis) || [],
    apiScopes: (options.scope ?? client.apiScopes) || [],
    backchannelLogoutUri: (options.backchannelLogoutUri ?? client.backchannelLogoutUri) || null,
    refreshGrace: options.refreshGrace ?? client.refreshGrace,
  }
}

export function withSecretOptions(command: Command): Command {
  const file = new Option('--secret-file <file>', 'take the secret from this file')
  const stdin = new Option('--secret-stdin', 'take the secret from standard input')
  return command
    .addOption(file.conflicts(['public', 'secretStdin']))
    .addOption(stdin.conflicts('public'))
}

export function withClientOptions(command: Command): Command {
  const uris = repeated((typed) => [typed.trim()])
  return command
    .option('--redirect-uri <url>', 'where a sign-in returns; can be repeated', uris)
    .option('--post-logout-redirect-uri <url>', 'where a sign-out returns; can be repeated', uris)
    .option('--login-uri <url>', "the app's page that starts a sign-in, for a second device")
    .option(
      '--group <group>',
      'admit only its members, or put a service in it; can be repeated',
      groupsOption,
    )
    .option('--api <url>', 'let it ask for tokens for this API; can be repeated', uris)
    .option('--scope <scope>', "allow only this of its APIs' scopes; can be repeated", scopesOption)
    .option('--backchannel-logout-uri <url>', 'where to post a logout token when a session ends')
    .option('--refresh-grace <seconds>', 'how long a used refresh token still works', Number)
}
