import { randomUUID } from 'node:crypto'
import { Client } from './client'
import { eventually } from './net'

export const PASSWORD = 'plum harbour violin 47'
export const NEW_PASSWORD = 'quartz meadow lantern 83'

/** The subjects of what is sent in place of a code. */
const ANSWERS = /already|no account|held|Text message/

export function newAddress(domain = 'example.com') {
  return `u${randomUUID().slice(0, 8)}@${domain}`
}

/** Adds the code and the link, which each stand alone on a line. */
export function readMail(mail) {
  const code = /^(\d{6}|\d{9})$/m.exec(mail.text)?.[0] ?? /#(\d+)$/.exec(mail.text)?.[1]
  return { ...mail, code, link: /^https?:\S+$/m.exec(mail.text)?.[0] }
}

export function otherThan(code) {
  return String((Number(code ?? 0) + 1) % 10 ** (code?.length ?? 6)).padStart(
    code?.length ?? 6,
    '0',
  )
}

/** The address at which a server with these settings listens, with the path of APP_URL. */
export function localUrl({ PORT, APP_URL = '' }) {
  return `http://localhost:${PORT}${APP_URL.replace(/^\w+:\/\/[^/]*|\/$/g, '')}`
}

/** What people do with a running app. `mailbox` has the mail when a provider is played. */
export function driver(url, { origin = url, mailbox } = {}) {
  const seen = new Set()

  const app = {
    url,
    client: (headers) => new Client(url, { headers, origin }),

    /** Oldest first. */
    async mails(to) {
      if (mailbox && !to.startsWith('+'))
        return mailbox.mails.filter((mail) => mail.to === to).map(readMail)
      const response = await fetch(`${url}/dev/inbox.json?to=${encodeURIComponent(to)}`)
      return (await response.json()).reverse().map(readMail)
    },

    /** Waits for the next unread message with such a subject; by default, any that is no notice. */
    async mail(to, subject) {
      const isWanted = (mail) =>
        subject ? subject.test(mail.subject) : mail.code || ANSWERS.test(mail.subject)
      const mail = await eventually(`${subject ?? 'a mail'} to ${to}`, async () =>
        (await app.mails(to)).find((mail) => !seen.has(mail.id) && isWanted(mail)),
      )
      seen.add(mail.id)
      return mail
    },

    /** Fills in an entry form, and returns the code page with the mail. */
    async ask(path, email, client = app.client()) {
      const page = await client.fill(path, { email })
      if (!page.has('code')) throw new Error(`No code page: ${page.status} ${page.text}`)
      return { client, page, ...(await app.mail(email)) }
    },

    /** By the mail's link, so the session is strong, unless `byCode` is set. */
    async signUp({
      email = newAddress(),
      password = PASSWORD,
      name = '',
      client = app.client(),
      byCode = false,
    } = {}) {
      const { page, code, link } = await app.ask('/signup', email, client)
      const form = await (byCode ? page.submit({ code }) : client.get(link))
      const account = await form.submit({ password, name })
      if (account.path !== '/account') throw new Error(`Not signed up: ${account.text}`)
      return { email, client }
    },

    logIn: (email, password = PASSWORD, client = app.client()) =>
      client.fill('/login', { email, password }),
  }
  return app
}

/** High enough for tests that are about something else. */
export const ROOMY = {
  RATE_LIMIT_FORMS: '1000000',
  RATE_LIMIT_PAGES: '1000000',
  UNPROVED_MAILS_PER_HOUR: '1000000',
}
