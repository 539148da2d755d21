import type { Command } from 'commander'
import { WEBHOOK_RECIPIENT } from '~/flows/events'
import { addressArgument, print, table, withApp, type JsonOption } from './shared'

const MOST = 100

const meanings: Record<string, string> = {
  queued: 'Waiting for its first try. Is the server running?',
  sent: 'The provider took it.',
  delayed: 'The provider is still trying to deliver it.',
  delivered: 'The receiving server took it. Look in spam.',
  complained: 'It arrived and was marked as spam.',
  bounced: 'The receiving server turned it away for now.',
  rejected: 'The provider did not send it.',
  failed: 'It could not be delivered.',
  expired: 'It expired before it could be sent.',
  cancelled: 'Its code was used or ended before it was sent.',
}

function recipientArgument(typed: string): string {
  if (typed === WEBHOOK_RECIPIENT) return typed
  return /^\+[\d\s-]+$/.test(typed) ? typed.replace(/[\s-]/g, '') : addressArgument(typed)
}

export function addOutboxCommand(program: Command): void {
  program
    .command('outbox')
    .description('show what is waiting or failed and why, or all that went to one recipient')
    .argument(
      '[recipient]',
      'an email address, a phone number with its +, or "webhook"',
      recipientArgument,
    )
    .option('--json', 'print JSON')
    .action(async (recipient: string | undefined, options: JsonOption) => {
      const found = await withApp(({ app }) =>
        app.db.read((tx) => app.outbox.list(tx, recipient, MOST)),
      )
      const messages = found.map(
        ({ id, createdAt, recipient, template, status, attempts, providerId, error }) => {
          return {
            id,
            createdAt,
            recipient,
            template,
            status,
            attempts,
            providerId,
            why: error ?? meanings[status],
          }
        },
      )
      const rows = messages.map((m) => [
        m.createdAt,
        m.recipient,
        m.template,
        m.status,
        m.attempts,
        m.why,
      ])
      const nothing = recipient
        ? `Nothing was sent to ${recipient} in the last week. Was the address mistyped?`
        : 'Nothing is waiting and nothing has failed.'
      const text =
        rows.length > 0
          ? table([['QUEUED', 'TO', 'TEMPLATE', 'STATUS', 'TRIES', 'WHY'], ...rows])
          : nothing
      print(
        options,
        messages,
        rows.length === MOST ? `${text}\nThese are the newest ${MOST}.` : text,
      )
    })
}
