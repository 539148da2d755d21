import { setTimeout as sleep } from 'node:timers/promises'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import { parseAddress } from '~/input/address'
import type { Wired } from '~/server/wire'
import type { TestMail } from './types'

const WAIT_MS = 10_000
const MOST_READ = 200

export function standardAddress(typed: string): string {
  const address = parseAddress(typed)
  return address.ok ? address.value : typed
}

/** Reads the local inbox, and returns each mail once. */
export class Mailbox {
  readonly #seen = new Set<string>()

  constructor(private readonly wired: () => Wired) {}

  /** Returns the ids of the mails that have arrived, for everybody or for one address. */
  async listIds(recipient?: string): Promise<string[]> {
    const query = { where: { recipient }, select: { id: true } }
    const rows = await this.wired().app.db.read((tx) => tx.inboxMessage.findMany(query))
    return rows.map(({ id }) => id)
  }

  /** A developer's database has the mails of earlier runs. */
  async skipEarlier(): Promise<void> {
    this.#inbox()
    for (const id of await this.listIds()) this.#seen.add(id)
  }

  withSubject = (to: string, subject = /./): Promise<TestMail> =>
    this.next(to, `a subject like ${String(subject)}`, (one) => one.subject.search(subject) >= 0)

  async next(to: string, what: string, isWanted: (mail: TestMail) => boolean): Promise<TestMail> {
    for (const end = performance.now() + WAIT_MS; performance.now() < end; await sleep(20)) {
      const arrived = await this.#inbox().read({ recipient: standardAddress(to) }, MOST_READ)
      const mail = arrived
        .map(({ id, subject, text, html }) => {
          const code = /^\d{6,9}$/m.exec(text)?.[0]
          return { id, subject, text, html, code, link: /^https?:\S+$/m.exec(text)?.[0] }
        })
        .findLast((one) => !this.#seen.has(one.id) && isWanted(one))
      if (!mail) continue
      this.#seen.add(mail.id)
      return mail
    }
    throw new Error(`No new mail to ${to} has ${what}`)
  }

  #inbox(): LocalInbox {
    const { inbox, transports } = this.wired()
    if (inbox) return inbox
    throw new Error(
      `Tests read the local inbox, but mail goes through ${transports.email.name}. Run them without a mail provider.`,
    )
  }
}
