// Better Auth as its documentation sets it up, on the same Express, database and mail SDK as ours.
import { betterAuth } from 'better-auth'
import { hashPassword } from 'better-auth/crypto'
import { getMigrations } from 'better-auth/db/migration'
import { toNodeHandler } from 'better-auth/node'
import { emailOTP } from 'better-auth/plugins/email-otp'
import Sqlite from 'better-sqlite3'
import express from 'express'
import { Resend } from 'resend'

const { PORT, DATA_DIR, DATABASE_URL, MAIL_FROM, ACCOUNTS, PASSWORD } = process.env

/** @returns {Sqlite.Database} */
function openSqlite() {
  const sqlite = new Sqlite(`${DATA_DIR}/better-auth.db`)
  sqlite.pragma('journal_mode = WAL')
  sqlite.pragma('synchronous = FULL')
  return sqlite
}

// Loaded only when it is used, so that it does not count in the memory on SQLite.
const database = DATABASE_URL
  ? new (await import('pg')).Pool({ connectionString: DATABASE_URL })
  : openSqlite()
const resend = new Resend()
const high = { window: 60, max: 1e9 }

const options = {
  baseURL: `http://localhost:${PORT}`,
  secret: 'zQ4n8Vt1xKp7Lw2Rb9Hd5Mj3Fs6Gc0Ya',
  database,
  telemetry: { enabled: false },
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: true, ...high, customRules: { '/sign-in/*': high, '/email-otp/*': high } },
  plugins: [
    emailOTP({
      // Not awaited, as its documentation advises.
      async sendVerificationOTP({ email, otp }) {
        void resend.emails.send({ from: MAIL_FROM, to: email, subject: 'Your code', text: otp })
      },
    }),
  ],
}
await (await getMigrations(options)).runMigrations()

const now = `'${new Date().toISOString()}'`
const newId = DATABASE_URL ? 'gen_random_uuid()' : 'lower(hex(randomblob(18)))'
const seed = `
  WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ${Number(ACCOUNTS)})
  INSERT INTO "user" (id, name, email, "emailVerified", "createdAt", "updatedAt")
    SELECT ${newId}, 'Ada', 'user' || n || '@example.com', true, ${now}, ${now} FROM numbers;
  INSERT INTO account (id, "accountId", "providerId", "userId", password, "createdAt", "updatedAt")
    SELECT ${newId}, id, 'credential', id, '${await hashPassword(PASSWORD)}', ${now}, ${now} FROM "user"`
await (DATABASE_URL ? database.query(seed) : database.exec(seed))

express()
  .all('/api/auth/*', toNodeHandler(betterAuth(options)))
  .listen(Number(PORT), '127.0.0.1')
