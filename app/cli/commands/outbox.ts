import { InvalidArgumentError, type Command } from 'commander'
import { pick } from '~/base/objects'
import { explainStatus, listMessages, TROUBLED_STATUSES } from '~/delivery/history'
import { EVENT_CHANNELS } from '~/flows/team/events'
import { describe } from '~/http/words'
import { parseRecipient } from '~/input/admin/recipient'
import { listing, print, withApp, type JsonOption } from '../shared'

const MOST = 100

function recipientArgument(typed: string): string {
  if (EVENT_CHANNELS.some((channel) => channel === typed)) return typed
  const recipient = parseRecipient(typed)
  if (!recipient.ok) throw new InvalidArgumentError(describe(recipient).text)
  return recipient.value
}

export function addOutboxCommand(program: Command): void {
  program
    .command('outbox')
    .description('show what is waiting or failed and why, or all that went to one recipient')
    .argument(
      '[recipient]',
      'an email address, a phone number with its +, "webhook" or "hook"',
      recipientArgument,
    )
    .option('--json', 'print JSON')
    .action(async (recipient: string | undefined, options: JsonOption) => {
      const found = await withApp(({ app }) =>
        app.db.read((tx) =>
          listMessages(tx, { recipient, statuses: TROUBLED_STATUSES, most: MOST }),
        ),
      )
      const messages = found.map((message) => ({
        ...pick(message, 'id', 'createdAt', 'recipient', 'template', 'status', 'attempts'),
        ...pick(message, 'provider', 'providerId'),
        why: explainStatus(message),
      }))
      const rows = messages.map((m) => ({
        QUEUED: m.createdAt,
        TO: m.recipient,
        TEMPLATE: m.template,
        STATUS: m.status,
        TRIES: m.attempts,
        PROVIDER: m.provider,
        WHY: m.why,
      }))
      const nothing = recipient
        ? `Nothing was sent to ${recipient} in the last week. Was the address mistyped?`
        : 'Nothing is waiting and nothing has failed.'
      const more = rows.length === MOST ? `\nThese are the newest ${MOST}.` : ''
      print(options, messages, listing(rows, nothing) + more)
    })
}
