// PostgreSQL, PgBouncer, Redis, nginx, Caddy and others from Debian's packages, each on a free loopback port.
import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { chmodSync, chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import pg from 'pg'
import { dataDir, eventually, freePort, tempDir } from './net'

const PATH = `${process.env.PATH}:/usr/sbin`

/** PostgreSQL needs one. */
export const APP_SECRET = 's'.repeat(32)

export function accepts(port) {
  const socket = connect(port, '127.0.0.1')
  return once(socket, 'connect').then(
    () => socket.destroy(),
    () => false,
  )
}

export async function daemon(command, args, ready, { signal = 'SIGTERM', env, ...options } = {}) {
  const child = spawn(command, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    env: { PATH, ...env },
    ...options,
  })
  let errors = ''
  child.stderr.on('data', (chunk) => (errors = (errors + chunk).slice(-4000)))
  await once(child, 'spawn').catch(() => {
    throw new Error(`${command} is missing. Install the packages that .ci/run lists`)
  })
  const closed = once(child, 'close')
  await eventually(command, () => {
    if (child.exitCode !== null) throw new Error(`${command} ended: ${errors}`)
    return ready()
  })
  return async () => void (child.kill(signal) && (await closed))
}

export async function sql(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query(text).finally(() => client.end())).rows
}

let databasePrefix = 'test'

/** Starts the names of new databases with the test file's, which tells statements.ts who used each. */
export function nameDatabasesAfter(file) {
  databasePrefix = file
}

export async function createDatabase(server) {
  const name = `${databasePrefix}_${randomUUID().slice(0, 8)}`
  await sql(`${server}/postgres`, `CREATE DATABASE "${name}"`)
  return `${server}/${name}`
}

/** Spawn options for a program that refuses to run as root, and a folder that it owns. */
function asPostgres(folder) {
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']))
  const as = { cwd: folder.path, ...(process.getuid() === 0 && { uid: id('-u'), gid: id('-g') }) }
  if (as.uid) chownSync(folder.path, as.uid, as.gid)
  return as
}

/** With `tls`, it has a self-signed certificate for the name localhost. */
export async function startPostgresql({ tls = false, settings = {} } = {}) {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : []
  const bin =
    versions.length > 0 ? `/usr/lib/postgresql/${Math.max(...versions.map(Number))}/bin/` : ''
  const folder = dataDir()
  const as = asPostgres(folder)
  execFileSync(
    `${bin}initdb`,
    ['-D', folder.path, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'],
    as,
  )

  if (tls) {
    const request =
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout server.key -out server.crt'
    execFileSync('openssl', request.split(' '), { ...as, stdio: 'ignore' })
  }

  const port = await freePort()
  const url = `postgres://postgres@127.0.0.1:${port}`
  const options = Object.entries({
    // A zone other than UTC, so that a time which is not stored as UTC shows.
    timezone: 'Asia/Tokyo',
    ssl: tls,
    // It would visit each of a run's hundreds of databases once a minute.
    autovacuum: 'off',
    ...settings,
  }).flatMap(([name, value]) => ['-c', `${name}=${value}`])
  const args = ['-D', folder.path, '-p', String(port), '-h', '127.0.0.1', '-k', '', ...options]
  const ready = () => sql(`${url}/postgres`, 'SELECT 1').catch(() => false)
  const postgresql = {
    url,
    certificate: `${folder.path}/server.crt`,
    start: async () =>
      void (postgresql.stop = await daemon(`${bin}postgres`, args, ready, {
        ...as,
        signal: 'SIGINT',
      })),
    dispose: () => postgresql.stop().then(folder.remove),
  }
  await postgresql.start()
  return postgresql
}

/** In transaction mode, handing out its few connections in turn. */
export async function startPgBouncer(postgresqlUrl) {
  const folder = tempDir()
  const port = await freePort()
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${new URL(postgresqlUrl).port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 5',
    'server_round_robin = 1',
  ]
  writeFileSync(`${folder.path}/pgbouncer.ini`, `${lines.join('\n')}\n`)
  const stop = await daemon('pgbouncer', ['pgbouncer.ini'], () => accepts(port), {
    ...asPostgres(folder),
    signal: 'SIGKILL',
  })
  return { url: `postgres://postgres@127.0.0.1:${port}`, dispose: () => stop().then(folder.remove) }
}

export async function startRedis() {
  const port = await freePort()
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', '']
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    start: async () => void (redis.stop = await daemon('redis-server', args, () => accepts(port))),
  }
  await redis.start()
  return redis
}

/** `sites` is what goes inside nginx's http block. */
export async function startNginx(sites, port) {
  const { path, remove } = tempDir()
  chmodSync(path, 0o755)
  const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${path}/${kind};`,
  )
  writeFileSync(
    `${path}/nginx.conf`,
    `daemon off; pid ${path}/pid; events {} http { access_log off; ${temp.join(' ')}\n${sites}\n}`,
  )
  const stop = await daemon('nginx', ['-e', 'stderr', '-c', `${path}/nginx.conf`], () =>
    accepts(port),
  )
  return () => stop().then(remove)
}

export async function startCaddy(caddyfile, port) {
  const { path, remove } = tempDir()
  const options = [
    'admin off',
    'local_certs',
    'skip_install_trust',
    'auto_https disable_redirects',
    'default_bind 127.0.0.1',
    `https_port ${port}`,
  ]
  writeFileSync(`${path}/Caddyfile`, `{\n${options.join('\n')}\n}\n${caddyfile}`)
  const certificates = `${path}/.local/share/caddy/certificates/local`
  const sites = caddyfile.match(/^\S+ \{/gm).length
  const ready = () =>
    existsSync(certificates) && readdirSync(certificates).length === sites && accepts(port)
  const stop = await daemon('caddy', ['run', '--config', `${path}/Caddyfile`], ready, {
    env: { HOME: path },
  })
  return () => stop().then(remove)
}

/** `site` is the configuration after the basics. `files` go into its document root. */
export async function startApache(site, files, port) {
  const { path, remove } = tempDir()
  chmodSync(path, 0o755)
  for (const [name, text] of Object.entries(files)) writeFileSync(`${path}/${name}`, text)
  const modules = 'mpm_event authn_core authz_core authz_user headers auth_openidc'.split(' ')
  const lines = [
    ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    ...(process.getuid() === 0 ? ['User nobody', 'Group nogroup'] : []),
    `Listen 127.0.0.1:${port}`,
    'ServerName 127.0.0.1',
    `PidFile ${path}/pid`,
    `DefaultRuntimeDir ${path}`,
    `ErrorLog ${path}/errors`,
    `DocumentRoot ${path}`,
    site,
  ]
  writeFileSync(`${path}/httpd.conf`, lines.join('\n'))
  const args = ['-X', '-f', `${path}/httpd.conf`]
  const stop = await daemon('apache2', args, () => accepts(port), { signal: 'SIGKILL' })
  return () => stop().then(remove)
}

/** With Debian's Python, which sees the packages that apt installs. */
export function startPython(script, env, port) {
  return daemon('/usr/bin/python3', [script], () => accepts(port), { env })
}
