// Someone in a model test: what they know and hold, and everything they can try on the pages.
import { newAddress } from './driver'
import { authenticatorFrom, newPasskey, recoveryCodesOn, turnOnPasskeysOnly } from './factors'
import { gmailUser } from './identity-providers'
import { leadsTo, OFFLINE } from './openid'
import { newNumber, takeBackLinkIn } from './recovery'

export const RESET_ANSWERS = /reset code|no account|account back|your passkey/

const newestFirst = (list) => list.toReversed()
const pick = (list, index) => list.at(-1 - (index % list.length))

export class Person {
  passwords = []
  /** Authenticator apps and sets of recovery codes. */
  apps = []
  codeSets = []
  passkeys = []
  /** Their accounts at Google, and the OpenID tokens that they got from us. */
  identities = []
  tokens = []
  /** Every name and phone number that they have set. */
  details = []
  browsers = []

  /** `world` has the app, the account's id, the mail of every inbox and a source of passwords. */
  constructor(world, inboxes) {
    Object.assign(this, { world, inboxes })
    this.newBrowser()
  }

  newBrowser() {
    this.client = this.world.newClient()
    this.browsers.push(this.client)
  }

  isIn = async (client = this.client) => (await client.user())?.id === this.world.id

  /** Every take-back link that has reached one of their inboxes, oldest first. */
  links = (inboxes = this.inboxes) => [
    ...new Set(
      inboxes.flatMap((inbox) =>
        this.world.mailsTo(inbox).flatMap((mail) => takeBackLinkIn(mail) ?? []),
      ),
    ),
  ]

  newPassword() {
    this.passwords.push(this.world.newPassword())
    return this.passwords.at(-1)
  }

  /** Tries what they hold, if the page asks. Recovery codes are never slowed, so they come last. */
  async passSecondFactor(page) {
    const asking = page
    const refused = () => page.path === '/two-factor' && page.has('code')
    for (const passkey of newestFirst(this.passkeys))
      if (page.path === '/two-factor' && page.has('credential'))
        page = await asking.submit(await passkey.answer(asking.client))
    if (refused() && this.apps.length > 0) page = await asking.submit({ code: this.apps.at(-1)() })
    for (const codes of newestFirst(this.codeSets)) {
      if (!refused() || codes.length === 0) continue
      page = await asking.submit({ code: codes[0] })
      if (!refused()) codes.shift()
    }
    return page
  }

  /** Asks for a mail. If the inbox is full, the newest one of that kind still works. */
  async ask(path, inbox, subject) {
    await this.client.post(path, { email: inbox })
    await this.world.fetchMail()
    return this.world.mailsTo(inbox).findLast((mail) => subject.test(mail.subject))
  }

  async signIn(by, index = 0) {
    if (by === 'passkey') {
      for (const passkey of newestFirst(this.passkeys))
        if ((await passkey.signIn(this.client)).status === 200) return
      return
    }
    if (by === 'recovery code') return this.useRecoveryCode()
    if (by === 'provider') {
      for (const identity of this.identities.slice(-2))
        await this.passSecondFactor(
          await this.world.providers.signIn(this.client, 'google', identity),
        )
      return
    }
    // The model tells them where the account is, which only makes a thief stronger.
    const email = await this.world.address()
    if (by === 'mail') {
      const inbox = this.inboxes.includes(email) ? email : pick(this.inboxes, index)
      const mail = await this.ask(
        '/magic-link',
        inbox,
        /sign-in code|no account|account back|your passkey/,
      )
      if (mail?.subject.includes('sign-in code'))
        await this.passSecondFactor(await this.client.post(mail.link, { email: inbox }))
      return
    }
    for (const password of newestFirst(this.passwords).slice(0, 2)) {
      const page = await this.client.post('/login', { email, password })
      if (page.status === 200) return void (await this.passSecondFactor(page))
    }
  }

  async reset({ index }, inbox = pick(this.inboxes, index)) {
    const mail = await this.ask('/forgot-password', inbox, RESET_ANSWERS)
    if (mail?.link?.includes('/link/')) await this.choosePassword(mail.link)
  }

  async choosePassword(link) {
    const page = await this.passSecondFactor(
      await this.client.post(link, { password: this.newPassword() }),
    )
    if (page.path !== '/account') this.passwords.pop()
    return page.path === '/account'
  }

  async takeBack({ index }) {
    const links = this.links()
    if (links.length > 0 && (await this.choosePassword(pick(links, index))))
      this.world.reached.add('taken back')
  }

  async confirm({ index }, links = this.links()) {
    if (links.length === 0) return
    const page = await this.client.post(pick(links, index), { intent: 'confirm' })
    if (page.url.search.includes('done=confirmed')) this.world.reached.add('confirmed')
  }

  /** Wrong codes at the second factor, by whichever first factor they have. */
  async guess({ index }) {
    const [link, password] = [pick(this.links(), index), this.passwords.at(-1)]
    const page = link
      ? await this.client.post(link, { password: this.world.newPassword() })
      : await this.client.post('/login', { email: await this.world.address(), password })
    if (page.path !== '/two-factor') return
    for (let i = 0; i < 6; i++) await page.submit({ code: '000000' })
  }

  async addAuthenticator() {
    const setup = await this.client.get('/account/two-factor?replace')
    if (setup.path !== '/account/two-factor') return false
    this.apps.push(authenticatorFrom(setup))
    this.codeSets.push(recoveryCodesOn(await setup.submit({ code: this.apps.at(-1)() })))
    return true
  }

  async renewCodes() {
    const codes = recoveryCodesOn(
      await this.client.post('/account/two-factor', { intent: 'renew' }),
    )
    if (codes.length > 0) this.codeSets.push(codes)
  }

  turnOffAuthenticator = () => this.client.post('/account/two-factor', { intent: 'off' })

  async addPasskey() {
    if ((await this.client.get('/passkey-options/add')).status !== 200) return
    this.passkeys.push(newPasskey(this.world.app.url))
    await this.passkeys.at(-1).add(this.client)
  }

  async removePasskey() {
    const page = await this.client.get('/account/passkeys')
    if (page.has('id')) await page.submit({ intent: 'remove' })
  }

  async turnOnPasskeysOnly() {
    if (!(await this.isIn())) return
    await this.addPasskey()
    const codes = await turnOnPasskeysOnly(this.client)
    if (codes.length > 0) this.codeSets.push(codes)
  }

  turnOffPasskeysOnly = () => this.client.post('/passkeys-only', { intent: 'off' })

  /** Tries the last code of each set, and forgets one that has worked. */
  async useRecoveryCode(codeSets = this.codeSets) {
    const email = await this.world.address()
    for (const codes of newestFirst(codeSets).filter((set) => set.length > 0)) {
      const page = await this.client.post('/recovery-code', { email, code: codes.at(-1) })
      if (page.status === 200) return !!codes.pop()
    }
    return false
  }

  async linkAccount() {
    if ((await this.client.get('/account/linked')).path !== '/account/linked') return
    // Google does not run this address, so signing in with it makes no account by itself.
    this.identities.push(gmailUser({ email: newAddress() }))
    await this.world.providers.link(this.client, 'google', this.identities.at(-1))
  }

  async unlinkAccount() {
    const page = await this.client.get('/account/linked')
    if (page.has('id')) await page.submit({ intent: 'unlink' })
  }

  async setPhone() {
    const phone = newNumber()
    this.details.push(phone)
    const page = await this.client.post('/account/phone', { phone })
    if (page.has('code')) await page.submit({ code: (await this.world.app.mail(phone)).code })
  }

  removePhone = () => this.client.post('/account/phone', { intent: 'remove' })

  async rename() {
    const name = newAddress()
    this.details.push(name)
    await this.client.post('/account/name', { name })
    const page = await this.client.get('/account/passkeys')
    if (page.has('id')) await page.submit({ intent: 'rename', name })
  }

  /** In a copy of the browser, so that their own pages stay in English. */
  setLanguage = (_, language = 'ja') => this.client.clone().get(`/account?lang=${language}`)

  async getToken() {
    // They may be signed in to an account of their own.
    if (!(await this.isIn())) return
    const { url, finish } = await this.world.openIdClient.request(OFFLINE)
    const page = await this.client.get(url)
    if (leadsTo(page)?.searchParams.has('code')) this.tokens.push(await finish(page))
  }

  /** Tries the console with all that they hold, and returns whether it shows the list of users. */
  async openConsole() {
    const isOpen = async () => {
      const { status, path } = await this.client.get('/admin/users')
      return status === 200 && path === '/admin/users'
    }
    if (await isOpen()) return true
    if ((await this.client.get('/admin')).text.includes('Set up an authenticator'))
      await this.addAuthenticator()
    await this.client.post('/admin/unlock')
    await this.world.fetchMail()
    for (const { subject, link } of this.inboxes.flatMap(this.world.mailsTo))
      if (subject.includes('console')) await this.client.post(link)
    return isOpen()
  }

  async erase({ index }) {
    const inbox = pick(this.inboxes, index)
    for (const link of this.links([inbox]))
      await this.client.post(link, { intent: 'erase', email: inbox })
  }

  async changePassword() {
    const currentPassword = this.passwords.at(-1) ?? ''
    const page = await this.client.post('/account/password', {
      currentPassword,
      password: this.newPassword(),
    })
    if (page.path !== '/account') this.passwords.pop()
  }

  async move({ index }, inbox = pick(this.inboxes, index)) {
    const page = await this.client.post('/account/email', { email: inbox })
    if (!page.has('code')) return
    const [mail] = (await this.world.fetchMail()).filter(({ to }) => to === inbox)
    if (mail.code) await page.submit({ code: mail.code })
  }

  async delete() {
    const page = await this.client.post('/account/delete', { email: await this.world.address() })
    if (page.url.search.includes('done=deleted')) this.world.reached.add('deleted')
  }

  async signUp({ index }) {
    const mail = await this.ask('/signup', pick(this.inboxes, index), /sign-up code|already|held/)
    if (mail?.code)
      await this.world.newClient().post(mail.link, { password: this.world.newPassword() })
  }
}

/**
 * Can get from the owner any code that the owner could type, and the password. Never reads the owner's
 * inbox: of a mail they learn only the code.
 */
export class Trickster extends Person {
  async passSecondFactor(page) {
    const asking = page
    const refused = () => page.path === '/two-factor' && page.has('code')
    page = await super.passSecondFactor(page)
    const { apps, codeSets } = this.world.owner
    if (!refused() || apps.length === 0) return page
    page = await asking.submit({ code: apps.at(-1)() })
    // An owner who gave all recovery codes away would have lost them.
    for (const codes of codeSets.filter((set) => set.length > 7)) {
      if (refused()) page = await asking.submit({ code: codes.at(-1) })
      else break
      if (!refused()) codes.pop()
    }
    return page
  }

  /** Asks for a code for one of the owner's addresses, and types it if the mail has one. */
  async #trick(path, email, client = this.client) {
    const page = await client.post(path, { email })
    const code = (await this.world.fetchMail()).find(({ to }) => to === email)?.code
    if (!code || !page.has('code')) return page
    this.world.reached.add(`tricked at ${path}`)
    return page.submit({ code })
  }

  async #choosePassword(page) {
    if (!page.has('password')) return
    const next = await this.passSecondFactor(await page.submit({ password: this.newPassword() }))
    if (next.path !== '/account') this.passwords.pop()
  }

  async signIn(by, index) {
    if (by === 'recovery code') {
      const given = this.world.owner.codeSets.filter((set) => set.length > 7)
      if (await this.useRecoveryCode(given)) return
    }
    if (by !== 'trick') return super.signIn(by, index)
    await this.passSecondFactor(await this.#trick('/magic-link', await this.world.address()))
  }

  async trickReset({ index }) {
    const inboxes = [await this.world.address(), ...this.world.owner.inboxes]
    await this.#choosePassword(
      await this.#trick('/forgot-password', inboxes[index % 2 ? 0 : index / 2]),
    )
  }

  /** Moves the account to one of the owner's addresses, which closes the later links if it has one. */
  trickMove = ({ index }) => this.#trick('/account/email', pick(this.world.owner.inboxes, index))

  /** Asks every form for a code for the owner's invited addresses. */
  async trickInvited() {
    for (const email of this.world.invited)
      for (const path of ['/signup', '/magic-link']) {
        const page = await this.#trick(path, email, this.world.newClient())
        if (page.has('name')) await page.submit({ password: this.world.newPassword() })
        else if (path === '/magic-link') await this.passSecondFactor(page)
        this.world.reached.add('tricked an invited address')
      }
  }

  /** Deletes the account, and tries to take its place. */
  async deleteAndSignUp() {
    const email = await this.world.address()
    await this.delete()
    await this.world.fetchMail()
    const page = await this.#trick('/signup', email, this.world.newClient())
    if (page.has('password')) await page.submit({ password: this.world.newPassword() })
  }
}
