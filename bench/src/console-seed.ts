import type Sqlite from 'better-sqlite3'
import { DAY, HOUR } from '~/base/time'
import { ALL_DOMAINS, SPANS, startOf, type Span } from '~/verification/funnel/counts'
import { addressOf } from './work'

const stored = (ms: number) => new Date(ms).toISOString().replace('Z', '+00:00')

function seedFunnel(sqlite: Sqlite.Database, domains: number): void {
  const insert = sqlite.prepare(
    'INSERT INTO FunnelCount (id, span, start, domain, requested, sent, delivered, failed, proved, proofTimes) VALUES (?, ?, ?, ?, ?, ?, ?, 0, ?, ?)',
  )
  const proofTimes = JSON.stringify(
    Object.fromEntries(Array.from({ length: 40 }, (_, index) => [20 + index, 1])),
  )
  const names = [ALL_DOMAINS, ...Array.from({ length: domains }, (_, at) => `d${at}.example`)]
  for (const [span, length] of Object.entries(SPANS)) {
    const last = startOf(span as Span, Date.now())
    for (let start = last; start > last - 30 * DAY; start -= length) {
      for (const name of names) {
        const times = name === ALL_DOMAINS ? domains : 1
        const counts = [50, 50, 49, 40].map((count) => count * times)
        insert.run(`${span} ${start} ${name}`, span, stored(start), name, ...counts, proofTimes)
      }
    }
  }
}

/**
 * Makes account 0 an administrator, and fills every table that the console reads in proportion to
 * the accounts. Even a thousand accounts fill each page.
 */
export function seedConsole(sqlite: Sqlite.Database, accounts: number): void {
  const ago = `strftime('%Y-%m-%dT%H:%M:%f+00:00', 'now', -(rowid * ${(6 * DAY) / accounts / 1000}) || ' seconds')`
  const inAnHour = `'${stored(Date.now() + HOUR)}'`
  const admin = `(SELECT id FROM User WHERE email = '${addressOf(0)}')`
  sqlite.exec(`
    INSERT INTO Membership (id, userId, groupName)
      SELECT id, id, iif(id = ${admin}, 'admin', 'staff') FROM User;
    UPDATE Session SET proof = 'passkey', strong = true WHERE userId = ${admin};
    INSERT INTO Activity (id, userId, kind, userAgent, ip, createdAt)
      SELECT id, id, 'signed-up', 'bench', '127.0.0.1', ${ago} FROM User;
    INSERT INTO AuditEntry (id, actorKind, actorId, actorName, action, targetId, targetName, createdAt)
      SELECT id, 'admin', ${admin}, '${addressOf(0)}', 'group.add', id, email, ${ago} FROM User;
    INSERT INTO Message (id, channel, recipient, template, priority, status, attempts, createdAt, expiresAt)
      SELECT id, 'email', email, 'sign-in', 0, iif(rowid % 10, 'delivered', 'failed'), 1, ${ago}, ${ago} FROM User;
    INSERT INTO Verification (id, purpose, target, browser, state, secret, algorithm, digits, period,
        charSet, step, sends, createdAt, lastSentAt, expiresAt)
      SELECT id, iif(rowid % 10, 'sign-in', 'invitation'), iif(rowid % 10, '', 'guest.') || email, '',
        iif(rowid % 10, 'spent', 'pending'), '', 'SHA-256', 6, 30, '', 0, 1, ${ago}, ${ago},
        iif(rowid % 10, '${stored(Date.now() - 2 * HOUR)}', strftime('%Y-%m-%dT%H:%M:%f+00:00', ${inAnHour}, (rowid / 2) || ' seconds'))
      FROM User WHERE rowid % 5 = 0`)
  seedFunnel(sqlite, accounts > 1000 ? 200 : 20)
}
