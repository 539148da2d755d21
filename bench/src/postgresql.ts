// Countersign on PostgreSQL: beside itself on SQLite, beside Better Auth, and on several servers.
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import type { Compared, Setup } from './measure'
import { compare, load, rateOver } from './rounds'
import { ACCOUNTS, installOurs, startTheirs } from './servers'
import { accountPicker, ours, theirs } from './work'

/** Linux counts a process's CPU time in hundredths of a second. */
const TICK_MS = 10

/** Runs `work` in a schema of its own, so that the database is empty again for the next run. */
export async function inSchema<T>(
  url: string,
  work: (url: string, client: pg.Client) => Promise<T>,
): Promise<T> {
  const client = new pg.Client(url)
  await client.connect()
  const schema = `bench_${crypto.randomUUID().slice(0, 8)}`
  await client.query(`CREATE SCHEMA ${schema}`)
  const own = new URL(url)
  own.searchParams.set('options', `-csearch_path=${schema}`)
  try {
    return await work(own.href, client)
  } finally {
    await client.query(`DROP SCHEMA ${schema} CASCADE`)
    await client.end()
  }
}

/** By process id, for every process of the PostgreSQL server. Empty where /proc does not show them. */
async function readCpuMs(client: pg.Client): Promise<Map<number, number>> {
  const { rows } = await client.query<{ pid: number }>('SELECT pid FROM pg_stat_activity')
  const times = new Map<number, number>()
  for (const { pid } of rows) {
    try {
      const stat = /\(postgres\) (.*)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))?.[1]
      const [user, system] = stat?.split(' ').slice(11, 13) ?? []
      if (stat) times.set(pid, (Number(user) + Number(system)) * TICK_MS)
    } catch {
      // It has ended, or runs in a container.
    }
  }
  return times
}

/** Call it with no server running: a connection reports its last counts when it closes. */
async function readTotals(client: pg.Client): Promise<{ rollbacks: number; walBytes: number }> {
  await sleep(500)
  const { rows } = await client.query<{ rollbacks: number; walBytes: number }>(`
    SELECT xact_rollback::float8 AS rollbacks, (pg_current_wal_lsn() - '0/0')::float8 AS "walBytes"
    FROM pg_stat_database WHERE datname = current_database()`)
  return rows[0] ?? { rollbacks: NaN, walBytes: NaN }
}

export async function onPostgresql({ sink, plan, postgresql }: Setup): Promise<Compared> {
  if (!postgresql) return {}
  return inSchema(postgresql, async (url) => {
    const onSqlite = await (await installOurs(sink, ACCOUNTS))()
    const server = await (await installOurs(sink, ACCOUNTS, { postgresql: url }))()
    const betterAuth = await startTheirs(sink, { postgresql: url })
    const [our, their] = [ours(server, sink), await theirs(betterAuth, sink)]
    const signIns = await compare(
      {
        Countersign: [server, our['code-sign-in']],
        'Better Auth': [betterAuth, their['code-sign-in']],
        'Countersign on SQLite': [onSqlite, ours(onSqlite, sink)['code-sign-in']],
      },
      plan,
    )
    const checks = await compare({ Countersign: [server, our['session-check']] }, plan)
    await Promise.all([onSqlite, server, betterAuth].map((each) => each.stop()))
    return {
      results: { 'code-sign-in on PostgreSQL': signIns, 'session-check on PostgreSQL': checks },
      ratios: {
        'code-sign-in on PostgreSQL': rateOver(signIns.Countersign, signIns['Better Auth']),
      },
      others: {
        'code-sign-in on PostgreSQL, over ours on SQLite': rateOver(
          signIns.Countersign,
          signIns['Countersign on SQLite'],
        ),
      },
    }
  })
}

/** No sign-in here is refused, so every rollback is a transaction that had to run again. */
function onServers(
  count: number,
  { sink, plan }: Setup,
  postgresql: string,
): Promise<[string, number][]> {
  return inSchema(postgresql, async (url, client) => {
    const start = await installOurs(sink, ACCOUNTS, { postgresql: url })
    const before = await readTotals(client)
    const servers = [await start()]
    while (servers.length < count) servers.push(await start())
    const pick = accountPicker({ accounts: ACCOUNTS })
    const signIns = servers.map((server) => ours(server, sink, pick)['code-sign-in'])
    let turn = 0
    const signIn = async () => signIns[++turn % count]?.()

    await load(signIn, plan.warmUpMs * 2)
    const [cpuBefore, began] = [await readCpuMs(client), performance.now()]
    const { length } = await load(signIn, plan.roundMs * 3)
    const seconds = (performance.now() - began) / 1000
    const cpu = [...(await readCpuMs(client))].map(([pid, ms]) => ms - (cpuBefore.get(pid) ?? 0))
    await Promise.all(servers.map((server) => server.stop()))
    const after = await readTotals(client)

    const figures = {
      'sign-ins a second': length / seconds,
      'transactions run again per 1,000 sign-ins':
        ((after.rollbacks - before.rollbacks) / turn) * 1000,
      'database CPU per sign-in, ms': cpu.length > 0 ? cpu.reduce((a, b) => a + b) / length : NaN,
      'write-ahead log per sign-in, kB': (after.walBytes - before.walBytes) / turn / 1000,
    }
    return Object.entries(figures).map(([name, value]) => [
      `${count} on PostgreSQL: ${name}`,
      value,
    ])
  })
}

export async function severalServers(setup: Setup): Promise<Compared> {
  if (!setup.postgresql) return {}
  const figures = []
  for (const count of [1, 2, 4]) figures.push(...(await onServers(count, setup, setup.postgresql)))
  return { others: Object.fromEntries(figures) }
}
