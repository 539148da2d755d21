// A mail server without TLS or passwords. Tests set `onRecipient` and `onContent` to refuse or to hang.
import { once } from 'node:events'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { freePort } from './net'

export const reply = (responseCode, message) => Object.assign(new Error(message), { responseCode })

export async function playSmtp({ listen = true } = {}) {
  const port = await freePort()
  const url = `smtp://127.0.0.1:${port}`
  const server = new SMTPServer({
    closeTimeout: 1,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS', 'AUTH'],
    async onRcptTo({ address }, _, done) {
      smtp.offered.push(address)
      done(await smtp.onRecipient?.(address))
    },
    async onData(stream, { envelope }, done) {
      const mail = await simpleParser(stream).catch(() => undefined)
      if (!mail) return
      const to = envelope.rcptTo[0].address
      const refusal = await smtp.onContent?.(to)
      if (!refusal) smtp.mails.push({ ...mail, to, id: mail.messageId })
      done(refusal)
    },
  }).on('error', () => {})
  const smtp = {
    url,
    mails: [],
    /** The recipients, in the order in which they were named. */
    offered: [],
    settings: { SMTP_URL: url, MAIL_FROM: 'login@example.org' },
    listen: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    close: () => new Promise((resolve) => server.close(resolve)),
  }
  if (listen) await smtp.listen()
  return smtp
}

/** For `onRecipient` or `onContent`: `wait` answers once `open` has been called. */
export function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { wait: () => opened, open: () => open() }
}
