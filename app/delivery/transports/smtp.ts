import { createTransport } from 'nodemailer'
import { isLoopback } from '~/base/hosts'
import { SECOND } from '~/base/time'
import { mailHeaders, type Transport, type SendResult } from '../transport'

interface SmtpError extends Error {
  code?: string
  command?: string
  responseCode?: number
}

function adviceFor({ code, command, responseCode = 0, message }: SmtpError): string | undefined {
  if (responseCode >= 400 && responseCode < 500) return undefined
  if (code === 'EAUTH' || code === 'ENOAUTH' || responseCode === 530) {
    return 'Check the user name and password in SMTP_URL.'
  }
  if (code === 'ETLS' || /certificate|SSL|TLS/.test(responseCode ? '' : message)) {
    return 'Check the scheme and port in SMTP_URL, and that the certificate of the server is trusted.'
  }
  if (command === 'MAIL FROM' || /relay/i.test(responseCode ? message : '')) {
    return 'The SMTP server does not let MAIL_FROM send. Check it, and the account in SMTP_URL.'
  }
  return undefined
}

function classify(failure: SmtpError): SendResult {
  // A server may quote what it refuses, and a code or link must not reach the log that way.
  const error = `SMTP: ${failure.message.replace(/\b(\d{6}|\d{9}|[a-z2-7]{32})\b/g, '…')}`
  const advice = adviceFor(failure)
  const aboutThisMessage = failure.command === 'RCPT TO' || failure.command === 'DATA'
  if (!advice && aboutThisMessage && (failure.responseCode ?? 0) >= 500)
    return { kind: 'refused', error }
  return { kind: 'retry', error, advice, maybeSent: !failure.responseCode }
}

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
