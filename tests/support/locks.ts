// On PostgreSQL, whoever changes an account or its codes must hold the lock of its address. SQLite
// needs no locks, so there the tests check the rule instead: triggers report each changed row.
import Sqlite from 'better-sqlite3'
import { vi } from 'vitest'

const addressOf = (id) => `(SELECT email FROM User WHERE id = ${id})`
const ofOwner = (row) => addressOf(`${row}.userId`)
const ofTargetOrSubject = (row) => `${row}.target, ${addressOf(`${row}.subject`)}`

/** The tables that a sign-in reads under its lock, and the locks of which any one covers a row. */
const LOCKS_OF = {
  User: (row) => `${row}.email`,
  Verification: ofTargetOrSubject,
  Grant: ofTargetOrSubject,
  Session: ofOwner,
  Passkey: ofOwner,
  Identity: ofOwner,
  RecoveryCode: ofOwner,
  Membership: ofOwner,
  TakeBack: ofOwner,
  KnownBrowser: ofOwner,
}

/** Changes that are right in whichever order they happen. */
const NEEDS_NO_LOCK = {
  // Noting a use.
  'UPDATE Session': 'new.lastUsedAt <> old.lastUsedAt',
  // Refunding a send, marking as expired, and ending what an API key or an administrator sent.
  'UPDATE Verification': `new.sends < old.sends OR new.state = 'expired'
    OR ((new.purpose = 'api' OR new.subject LIKE 'operator %') AND new.state = 'ended')`,
}
/** It deletes only what has expired. */
const SWEEP = /at (async )?sweep /

async function connectionOf({ app, settings }) {
  const spy = vi.spyOn(Sqlite.prototype, 'exec')
  await app.db.write(async () => {})
  const sqlite = spy.mock.contexts.find(({ name }) => name === settings.database.file)
  spy.mockRestore()
  return sqlite
}

function addTriggers(sqlite, onChange) {
  sqlite.function('row_changed', { varargs: true }, onChange)
  for (const [table, locksOf] of Object.entries(LOCKS_OF))
    for (const [verb, row] of Object.entries({ INSERT: 'new', UPDATE: 'old', DELETE: 'old' })) {
      const change = `${verb} ${table}`
      sqlite.exec(`CREATE TEMP TRIGGER "${change}" BEFORE ${verb} ON "${table}"
        WHEN NOT (${NEEDS_NO_LOCK[change] ?? false})
        BEGIN SELECT row_changed('${change}', ${locksOf(row)}); END`)
    }
}

/**
 * Calls `report` for each transaction of this server that changes a row without its lock.
 * Returns a `write` that is not watched, for what a test puts into the database itself.
 */
export async function watchLocks(server, report) {
  const { db, sessions } = server.app
  let changes = []
  addTriggers(await connectionOf(server), (change, ...locks) => {
    // A row that goes with its account has no address left.
    if (locks.some(Boolean)) changes.push({ change, locks })
  })

  // A browser ends its own session by its token, which is one statement.
  const { endByToken } = sessions
  sessions.endByToken = async (...args) => {
    const before = [...changes]
    await endByToken.apply(sessions, args)
    changes = before
  }

  const write = db.write.bind(db)
  db.write = (work, options) => {
    const caller = new Error()
    return write(async (tx) => {
      const held = new Set([options?.lock])
      tx.$lock = async (key) => void held.add(key)
      changes = []
      const result = await work(tx)
      const unlocked = changes.find(({ locks }) => !locks.some((key) => held.has(key)))
      if (unlocked && result?.ok !== false && !SWEEP.test(caller.stack))
        report(`${unlocked.change} without the lock of ${unlocked.locks[0]}: ${caller.stack}`)
      return result
    }, options)
  }
  return write
}
