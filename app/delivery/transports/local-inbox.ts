import type { Keyring } from '~/base/keyring'
import type { Database } from '~/db/database'
import type { Content, OutgoingMessage, Report, Transport } from '../transport'

/** Takes the place of a provider on a developer's machine. It keeps messages sealed, for a day. */
export class LocalInbox implements Transport {
  readonly name = 'the local inbox'
  readonly batchSize = 100
  readonly headStartMs = 500
  readonly takesAccents = true

  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
  ) {}

  async send(messages: OutgoingMessage[]): Promise<Report> {
    await this.db.write(async (tx) => {
      for (const { id, to, createdAt, subject, text, html } of messages) {
        const body = this.keyring.seal(JSON.stringify({ subject, text, html }), id)
        const create = { id, recipient: to, body, createdAt }
        await tx.inboxMessage.upsert({ where: { id }, create, update: { body } })
      }
    })
    return { results: { kind: 'sent' } }
  }

  /** Newest first. */
  async read(where: { id?: string; recipient?: string }, most: number): Promise<OutgoingMessage[]> {
    const rows = await this.db.read((tx) =>
      tx.inboxMessage.findMany({ where, orderBy: { createdAt: 'desc' }, take: most }),
    )
    return rows.map(({ id, recipient, body, createdAt }) => ({
      id,
      to: recipient,
      createdAt,
      ...(JSON.parse(this.keyring.open(body, id)) as Content),
    }))
  }
}
