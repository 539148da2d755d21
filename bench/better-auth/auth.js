// Better Auth as its documentation sets it up, on the same database and mail SDK as ours.
import { betterAuth } from 'better-auth'
import { hashPassword } from 'better-auth/crypto'
import { getMigrations } from 'better-auth/db/migration'
import { emailOTP } from 'better-auth/plugins/email-otp'
import Sqlite from 'better-sqlite3'
import { Resend } from 'resend'

const { PORT, DATA_DIR, DATABASE_URL, MAIL_FROM, ACCOUNTS, PASSWORD, WITH } = process.env

/** @returns {Sqlite.Database} */
function openSqlite() {
  const sqlite = new Sqlite(`${DATA_DIR}/better-auth.db`)
  sqlite.pragma('journal_mode = WAL')
  sqlite.pragma('synchronous = FULL')
  return sqlite
}

// These are loaded only when they are used, so that they do not count in the memory otherwise.
const openId = WITH === 'openid' ? await import('./openid.js') : undefined
const database = DATABASE_URL
  ? new (await import('pg')).Pool({ connectionString: DATABASE_URL })
  : openSqlite()
const resend = new Resend()
const high = { window: 60, max: 1e9 }
const customRules = { '/sign-in/*': high, '/email-otp/*': high, '/oauth2/*': high }

const options = {
  baseURL: `http://localhost:${PORT}`,
  secret: 'zQ4n8Vt1xKp7Lw2Rb9Hd5Mj3Fs6Gc0Ya',
  database,
  telemetry: { enabled: false },
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: true, ...high, customRules },
  plugins: [
    emailOTP({
      // Not awaited, as its documentation advises.
      async sendVerificationOTP({ email, otp }) {
        void resend.emails.send({ from: MAIL_FROM, to: email, subject: 'Your code', text: otp })
      },
    }),
    ...(openId?.plugins ?? []),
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

export const auth = betterAuth(options)
await openId?.addClient(auth, { email: 'user0@example.com', password: PASSWORD })
