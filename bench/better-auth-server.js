// Better Auth as its documentation sets it up, on the same Express, SQLite and mail SDK as ours.
import { betterAuth } from 'better-auth'
import { hashPassword } from 'better-auth/crypto'
import { getMigrations } from 'better-auth/db/migration'
import { toNodeHandler } from 'better-auth/node'
import { emailOTP } from 'better-auth/plugins/email-otp'
import Sqlite from 'better-sqlite3'
import express from 'express'
import { Resend } from 'resend'

const { PORT, DATA_DIR, MAIL_FROM, ACCOUNTS, PASSWORD } = process.env
const database = new Sqlite(`${DATA_DIR}/better-auth.db`)
database.pragma('journal_mode = WAL')
database.pragma('synchronous = FULL')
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

const now = new Date().toISOString()
const hash = await hashPassword(PASSWORD)
const user = database.prepare(
  'INSERT INTO user (id, name, email, emailVerified, createdAt, updatedAt) VALUES (?, ?, ?, 1, ?, ?)',
)
const account = database.prepare(
  "INSERT INTO account (id, accountId, providerId, userId, password, createdAt, updatedAt) VALUES (?, ?, 'credential', ?, ?, ?, ?)",
)
database.transaction(() => {
  for (let index = 0; index < Number(ACCOUNTS); index++) {
    const id = crypto.randomUUID()
    user.run(id, 'Ada', `user${index}@example.com`, now, now)
    account.run(crypto.randomUUID(), id, id, hash, now, now)
  }
})()

express()
  .all('/api/auth/*', toNodeHandler(betterAuth(options)))
  .listen(Number(PORT), '127.0.0.1')
