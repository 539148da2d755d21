// What owners and thieves do in the tests of take-back links.
import { expect } from 'vitest'
import { NEW_PASSWORD, newAddress } from './driver'
import { eventually } from './net'

export function takeBackLinkIn({ text }) {
  return /^(?:Review (?:this change|recent changes)|Take your account back|.*undo it here):\n(\S+)$/m.exec(
    text,
  )?.[1]
}

let numbers = 0

/** Each number gets only five texts a day. */
export const newNumber = () => `+44740013${String(numbers++).padStart(4, '0')}`

export function recoveryDriver(app) {
  const steps = {
    /** The owner's session proved the inbox; the thief's proved the password alone. */
    async leakedAccount(details) {
      const { email, client: owner } = await app.signUp(details)
      const thief = (await app.logIn(email)).client
      return { email, id: (await owner.user()).id, owner, thief }
    },

    /** The take-back link in the next unread mail with such a subject, if it has one. */
    linkIn: async (email, subject) => takeBackLinkIn(await app.mail(email, subject)),

    /** Changes the address on the account page. `link` is what the old address gets. */
    async move(client, email = newAddress()) {
      const from = (await client.user()).email
      const { page, code } = await app.ask('/account/email', email, client)
      expect((await page.submit({ code })).text).toContain('has been changed')
      return { email, link: await steps.linkIn(from, /address was changed/) }
    },

    useLink: (link, password = NEW_PASSWORD) => app.client().fill(link, { password }),

    isOpen: async (link) => (await app.client().get(link)).status === 200,

    async signInByMail(email) {
      const { page, code } = await app.ask('/magic-link', email)
      return page.submit({ code })
    },

    /** A caller asks for a sign-in code, and the owner reads it out. Returns the caller's browser. */
    trick: async (email) => (await steps.signInByMail(email)).client,

    async setPhone(client, phone) {
      const page = await client.fill('/account/phone', { phone })
      return page.submit({ code: (await app.mail(phone)).code })
    },

    dataOf: async (client) => JSON.parse((await client.post('/account/export.json')).html),

    allSent: () =>
      eventually('the outbox to empty', async () => {
        return (await app.read((tx) => app.server.app.outbox.backlog(tx))).waiting === 0
      }),
  }
  return steps
}
