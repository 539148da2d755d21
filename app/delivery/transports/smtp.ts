import { createTransport } from 'nodemailer'
import { isLoopback } from '~/base/hosts'
import { SECOND } from '~/base/time'
import { mailHeaders, type Transport } from '../transport'
import { adviceFor, classify, type SmtpError } from './smtp-replies'

export function smtpTransport({ url, from }: { url: string; from: string }): Transport {
  const mailer = createTransport({
    url,
    pool: true,
    // The outbox does the retrying.
    maxRequeues: 0,
    // Codes cross no network in the clear, unless the URL says ?requireTLS=false.
    requireTLS: !isLoopback(new URL(url).hostname),
    connectionTimeout: 8 * SECOND,
    greetingTimeout: 8 * SECOND,
    socketTimeout: 20 * SECOND,
  })
  const domain = /@([^\s>]+)/.exec(from)?.[1] ?? 'localhost'

  return {
    name: 'SMTP',
    batchSize: 1,
    headStartMs: 0,
    takesAccents: true,

    async send([envelope]) {
      const { id, to, subject, text, html, createdAt } = envelope
      // The same on a retry, so that a mailbox can drop a repeat.
      const messageId = `<${id}@${domain}>`
      try {
        await mailer.sendMail({
          from,
          subject,
          text,
          html,
          messageId,
          date: createdAt,
          to: { name: '', address: to },
          headers: mailHeaders(envelope),
        })
        return { results: { kind: 'sent', providerId: messageId } }
      } catch (error) {
        return { results: classify(error as SmtpError) }
      }
    },

    async check() {
      await mailer.verify().catch((error: SmtpError) => {
        throw new Error(
          `${error.message} ${adviceFor(error) ?? 'Check the host and port in SMTP_URL.'}`,
        )
      })
    },

    close: () => mailer.close(),
  }
}
