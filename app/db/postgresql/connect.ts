// Reads a URL as `psql` and Prisma do, and says what to change when it does not connect.
import pg from 'pg'
import { messageOf, OperatorError } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { SECOND } from '~/base/time'

const WAIT_MS = 5 * SECOND

const NO_TLS = /does not support SSL/
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify']

export interface Connection {
  client: pg.Client
  /** Further connections use this configuration. */
  config: pg.ClientConfig
  /** This is the URL's `?schema=`, an option that Prisma defines. */
  schema?: string
}

/**
 * Keeps a lost connection from ending the process. It emits an error, and nobody else listens
 * between its leaving the pool and its first query. That query fails by itself, and reports the
 * loss.
 */
export function surviveLoss(client: pg.ClientBase): void {
  client.on('error', () => {})
}

/**
 * Rewrites the options so that `pg` treats the mode as `psql` does. By itself, `pg` checks the
 * certificate in every mode, and knows neither `allow` nor `system`.
 */
function withSslMode(query: URLSearchParams, mode: string | null): URLSearchParams {
  const changed = new URLSearchParams(query)
  if (changed.get('sslrootcert') === 'system') {
    changed.delete('sslrootcert')
    mode = 'verify-full'
  }
  if (mode === 'verify-ca' && !changed.has('sslrootcert')) mode = 'verify-full'
  if (mode) changed.set('sslmode', mode === 'allow' ? 'prefer' : mode)
  if (mode && mode !== 'no-verify') changed.set('uselibpqcompat', 'true')
  return changed
}

/** Picks the mode if the URL names none. Whatever leaves this machine is encrypted and checked. */
function defaultSslMode(address: string, query: URLSearchParams): string | null {
  if (query.has('ssl')) return null
  const { host } = new pg.Client(`${address}?${withSslMode(query, null)}`)
  const isLocal = host.startsWith('/') || isLoopback(host)
  return isLocal ? null : 'verify-full'
}

function adviceFor(error: unknown): string {
  const { code = '', path } = error as NodeJS.ErrnoException
  const message = messageOf(error)
  if (path) return 'Check the files named by sslrootcert, sslcert and sslkey.'
  if (NO_TLS.test(message))
    return 'Turn on TLS at the server, or add sslmode=disable to the URL if you trust the network.'
  if (/certificate/i.test(message) && !/^28/.test(code))
    return "Name the server's certificate authority with sslrootcert=FILE, or use sslmode=require to encrypt without checking, or sslmode=disable not to encrypt."
  if (/no encryption|SSL (off|required)/.test(message))
    return 'The server may need sslmode=require. If not, check its pg_hba.conf.'
  if (/pg_hba/.test(message)) return "Allow this machine and user in the server's pg_hba.conf."
  if (/^28/.test(code) || /password|authentication/i.test(message))
    return 'Check the user and the password, in which special characters must be percent-encoded.'
  if (code === '3D000' || /no such database/.test(message))
    return 'Create the database, or correct its name.'
  return 'Check the host and the port, and that the server is running.'
}

export async function connect(url: string): Promise<Connection> {
  // `new URL` would refuse the address of a Unix socket, which has no host.
  const [, address = url, search] = /^([^?]*)\?(.*)$/.exec(url) ?? []
  const query = new URLSearchParams(search)
  const mode = query.get('sslmode') ?? (process.env.PGSSLMODE || null)
  if (mode && !SSL_MODES.includes(mode))
    throw new OperatorError(`DATABASE_URL: set sslmode to one of ${SSL_MODES.join(', ')}.`)

  async function connectWith(given: string | null): Promise<Connection> {
    const sslMode = given ?? defaultSslMode(address, query)
    const connectionString = `${address}?${withSslMode(query, sslMode)}`
    const config = { connectionString, connectionTimeoutMillis: WAIT_MS }
    const client = new pg.Client(config)
    surviveLoss(client)
    await client.connect()
    return { client, config, schema: query.get('schema') || undefined }
  }

  return connectWith(mode)
    .catch((error: unknown) => {
      const tlsIsOptional = mode === 'prefer' || mode === 'allow'
      if (tlsIsOptional && NO_TLS.test(messageOf(error))) return connectWith('disable')
      throw error
    })
    .catch((error: unknown) => {
      throw new OperatorError(
        `DATABASE_URL: PostgreSQL could not be reached (${messageOf(error) || 'no answer'}). ${adviceFor(error)}`,
      )
    })
}
