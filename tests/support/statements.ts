// Finds the SQL statements that only files outside tests/on-postgresql.json send.
// PostgreSQL counts the statements of each database, and a database is named after its test file.
import { namedForPostgresql } from '../../scripts/on-postgresql.js'
import { sql } from './services'

export const COUNTS_STATEMENTS = !!process.env.COUNT_STATEMENTS

/** The role under which a test's own queries run, so that they are left out. */
const TEST_ROLE = 'tests'

export const COUNTING_SETTINGS = {
  shared_preload_libraries: 'pg_stat_statements',
  'pg_stat_statements.max': 200_000,
  'pg_stat_statements.track_utility': 'off',
}

export function startCounting(server) {
  return sql(
    `${server}/postgres`,
    `CREATE EXTENSION pg_stat_statements; CREATE ROLE ${TEST_ROLE} SUPERUSER`,
  )
}

/** Runs a test's own queries in a transaction, whose statements are not counted. */
export function uncounted(db, work) {
  return db.write(async (tx) => {
    if (COUNTS_STATEMENTS) await tx.$executeRawUnsafe(`SET LOCAL ROLE ${TEST_ROLE}`)
    return work(tx)
  })
}

/** Makes statements equal that differ only in their values, or in how many values or rows they list. */
function shapeOf(query) {
  return query
    .replace(/\s+/g, ' ')
    .replaceAll('"public".', '')
    .replace(/\$\d+/g, '?')
    .replace(/\?(, ?\?)+/g, '?')
    .replace(/(\([^()]*\))(, ?\1)+/g, '$1')
    .trim()
}

/** Returns the names of the files that sent each statement. */
async function readSenders(server) {
  const rows = await sql(
    `${server}/postgres`,
    `SELECT DISTINCT datname, query FROM pg_stat_statements JOIN pg_database ON pg_database.oid = dbid
     WHERE datname <> 'postgres' AND userid <> '${TEST_ROLE}'::regrole`,
  )
  const senders = new Map()
  for (const { datname, query } of rows) {
    const shape = shapeOf(query)
    senders.set(shape, (senders.get(shape) ?? new Set()).add(datname.replace(/_\w+$/, '')))
  }
  return senders
}

/** Prints each statement that no named file has sent, and fails the run if there is one. */
export async function reportStatements(server) {
  const named = namedForPostgresql()
  const senders = await readSenders(server)
  const missed = [...senders].filter(([, files]) => !named.some((name) => files.has(name)))
  for (const [shape, files] of missed)
    console.log(`Sent only by ${[...files].join(', ')}:\n  ${shape}\n`)
  console.log(
    `The files in tests/on-postgresql.json sent ${senders.size - missed.length} of ${senders.size} statements.`,
  )
  if (missed.length > 0) process.exitCode = 1
}
