// Random histories of one account against the real server. Four people act in any order while time
// passes: its owner, a thief who has the password, a thief who can read its first inbox, and a
// trickster who gets any code from the owner. An operator runs commands, and an app listens to the
// webhooks.
import { isDeepStrictEqual } from 'node:util'
import { hashSync } from '@node-rs/bcrypt'
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { addToAdmins } from '../support/admin'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { startProviders } from '../support/identity-providers'
import { importUsers } from '../support/import'
import { addClient } from '../support/openid'
import { Person, RESET_ANSWERS, Trickster } from '../support/person'
import { cli } from '../support/process'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'
import { receiver } from '../support/webhooks'

const providers = await startProviders()
const app = useApp(providers.settings)
const { allSent } = recoveryDriver(app)
afterAll(thaw)
afterAll(providers.close)

const WEEK = 7 * DAY
const CHANGES = [
  ...['addAuthenticator', 'addPasskey', 'move', 'move'].flatMap((action) => [action, action]),
  ...['renewCodes', 'turnOffAuthenticator', 'removePasskey', 'changePassword'],
  ...['linkAccount', 'unlinkAccount', 'setPhone', 'removePhone', 'rename'],
  ...['takeBack', 'confirm', 'reset'],
]
const THEFTS = [...CHANGES, 'takeBack', 'delete', 'erase', 'setLanguage', 'getToken']
const TRICKS = ['trickReset', 'trickMove', 'deleteAndSignUp']

const step = (who, weight, actions, ways, more = {}) => ({
  weight,
  arbitrary: fc.record({
    who: fc.constant(who),
    action: fc.constantFrom(...actions),
    /** How they sign in first. With null they use the session they have. */
    by: fc.constantFrom(null, ...ways),
    index: fc.nat(5),
    ...more,
  }),
})
const history = fc.record({
  imported: fc.constantFrom(false, false, true),
  /** A passkey, a linked account and a phone number, for a thief to remove. */
  startsWithWaysIn: fc.boolean(),
  startsWithAuthenticator: fc.constantFrom(false, false, true),
  /** Whether the thief also learns each password that the owner chooses along the way. */
  leaksAgain: fc.constantFrom(false, true, true),
  leavesFirstInbox: fc.boolean(),
  /** After two moves, one of the thief's own inboxes has a link. */
  thiefsFirstMoves: fc.constantFrom(0, 0, 2),
  steps: fc.array(
    fc.oneof(
      step('owner', 4, [...CHANGES, 'confirm'], ['password', 'mail', 'passkey', 'provider']),
      step(
        'thief',
        5,
        [...THEFTS, 'signUp', 'guess'],
        ['password', 'password', 'mail', 'passkey', 'provider'],
      ),
      step(
        'trickster',
        7,
        [...THEFTS, ...TRICKS],
        ['trick', 'trick', 'trick', 'password', 'passkey'],
      ),
      step('thief', 1, ['takeBack'], []),
      step('trickster', 1, ['deleteAndSignUp', 'getToken'], ['trick']),
      step('inboxThief', 2, ['takeBack', 'takeBack', 'reset', 'confirm', 'guess'], ['mail']),
      { weight: 1, arbitrary: fc.constant({ ownerActs: true }) },
      {
        weight: 2,
        arbitrary: fc.record({ wait: fc.constantFrom(10 * MINUTE, HOUR, DAY, 3 * DAY, 6 * DAY) }),
      },
    ),
    { minLength: 16, maxLength: 30 },
  ),
})

const SWITCHES = ['turnOnPasskeysOnly', 'turnOnPasskeysOnly', 'turnOffPasskeysOnly']
const AROUND_PASSKEYS = [...SWITCHES, 'addPasskey', 'removePasskey', 'move', 'takeBack']

const historyWithPasskeysOnly = fc.record({
  startsWithWaysIn: fc.boolean(),
  startsPasskeysOnly: fc.boolean(),
  leaksAgain: fc.constant(true),
  steps: fc.array(
    fc.oneof(
      step('owner', 2, [...AROUND_PASSKEYS, 'confirm'], ['passkey', 'password', 'recovery code']),
      step('thief', 3, AROUND_PASSKEYS, ['password', 'password', 'passkey', 'recovery code']),
      step(
        'trickster',
        5,
        [...AROUND_PASSKEYS, 'addAuthenticator', 'delete', 'getToken'],
        ['trick', 'recovery code', 'recovery code'],
      ),
      step('inboxThief', 2, ['takeBack', 'reset'], ['mail']),
      { weight: 1, arbitrary: fc.constant({ ownerActs: true }) },
      { weight: 1, arbitrary: fc.constant({ wait: 3 * DAY }) },
    ),
    { minLength: 10, maxLength: 16 },
  ),
})

const LASTING = ['addAuthenticator', 'addPasskey', 'addPasskey', 'move', 'delete', 'removePasskey']
const IN_LAST_HOUR = { inLastHour: fc.constant(true) }
const command = (weight, ...names) => ({
  weight,
  arbitrary: fc.record({ command: fc.constantFrom(...names) }),
})

const historyWithPatientThieves = fc.record({
  ownerIsLate: fc.constant(true),
  startsWithWaysIn: fc.boolean(),
  startsWithAuthenticator: fc.constantFrom(false, false, true),
  leaksAgain: fc.constant(true),
  /** The owner has fled from the first inbox, and with a passkey if there is one. */
  leavesFirstInbox: fc.boolean(),
  movesBy: fc.constant('passkey'),
  steps: fc.array(
    fc.oneof(
      step('thief', 3, [...LASTING, 'move', 'move'], ['password', 'password', 'passkey']),
      step('thief', 3, LASTING, ['passkey', 'passkey', 'password'], IN_LAST_HOUR),
      step('trickster', 2, [...LASTING, 'confirm'], ['trick', 'trick', 'passkey'], IN_LAST_HOUR),
      step('owner', 1, ['move', 'addPasskey'], ['passkey', 'mail']),
      step('inboxThief', 3, ['takeBack', 'reset'], ['mail']),
      command(4, 'suspend', 'recover', 'resetTwoFactor', 'resetTwoFactor', 'revokeSessions'),
    ),
    { minLength: 8, maxLength: 12 },
  ),
})

const TYPED = ['password', 'trick', 'recovery code', 'passkey']

const historyOfAnAdministrator = fc.record({
  isAdmin: fc.constant(true),
  startsWithWaysIn: fc.boolean(),
  startsWithAuthenticator: fc.boolean(),
  leaksAgain: fc.constant(true),
  steps: fc.array(
    fc.oneof(
      step('owner', 2, ['useConsole', 'useConsole', 'confirm'], ['password', 'passkey']),
      step('thief', 2, ['useConsole', 'addPasskey', 'move'], ['password', 'passkey']),
      step('trickster', 4, [...LASTING, 'confirm', 'turnOnPasskeysOnly'], ['trick']),
      step('trickster', 4, ['useConsole'], TYPED),
      step('trickster', 2, ['useConsole'], TYPED, IN_LAST_HOUR),
      step('trickster', 2, ['trickInvited'], []),
      command(2, 'invite'),
    ),
    { minLength: 10, maxLength: 14 },
  ),
})

const idsOf = (rows) => rows.map(({ id }) => id)

/** The part of the stored state that decides who can get in. */
function waysIn({ user, passkeys, identities, recoveryCodes, authenticators }) {
  return { user, passkeys, identities, recoveryCodes, authenticators: idsOf(authenticators) }
}

/** What a take-back must bring back. Recovery codes are left out, since a used one stays used. */
function restorable({ user, passkeys, identities, authenticators }) {
  return {
    email: user.email,
    phone: user.phone,
    passkeysOnly: !!user.passkeysOnlySince,
    passkeys: idsOf(passkeys),
    identities: idsOf(identities),
    authenticators: idsOf(authenticators),
  }
}

/** What an app knows of an account that it had at `email`, after the events in order of time. */
function toldByEvents(events, id, email) {
  return events
    .filter(({ data }) => data.id === id)
    .toSorted((a, b) => a.timestamp.localeCompare(b.timestamp))
    .reduce((_, { type, data }) => ({ email: data.email, deleted: type === 'user.deleted' }), {
      email,
      deleted: false,
    })
}

class Operator {
  /** Each authenticator that was reset, with the address whose links lost it. */
  removed = []

  constructor(world) {
    this.world = world
  }

  async run(...args) {
    travel(SECOND)
    const result = await cli(args, app.env, { now: Date.now() })
    await this.world.fetchMail()
    return result
  }

  revokeSessions = () => this.run('sessions', 'revoke', this.world.id)

  async resetTwoFactor() {
    const { user, authenticators } = await this.world.state()
    const { code } = await this.run('users', 'reset-two-factor', this.world.id)
    if (code !== 0 || authenticators.length === 0) return
    this.removed.push(`${authenticators[0].id} ${user.deletedEmail ?? user.email}`)
    this.world.reached.add('authenticator reset')
  }

  /** Disables a stolen account for longer than a week, which must cost its owner no time. */
  async suspend() {
    const { world } = this
    if (!world.theft || !world.beforeOldestChange(await world.state(), [world.theft.email])) return
    await this.run('users', 'disable', world.id)
    travel(8 * DAY)
    await app.restart()
    expect((await this.run('users', 'enable', world.id)).code).toBe(0)
    world.theft.noticedAt += 8 * DAY
    world.reached.add('suspended')
  }

  /** Invariant: a recovery never hands the account to a thief's address, and leaves only the owner. */
  async recover() {
    const { world } = this
    const { owner, id } = world
    let email = await world.address()
    if (!owner.inboxes.includes(email)) {
      const before = await world.state()
      expect((await this.run('users', 'recover', id)).code).toBe(1)
      expect(waysIn(await world.state())).toEqual(waysIn(before))
      email = world.firstInbox
      world.reached.add('recovery refused')
    }
    expect((await this.run('users', 'recover', id, '--email', email)).code).toBe(0)
    owner.newBrowser()
    expect(await owner.choosePassword(world.mailsTo(email).at(-1).link)).toBe(true)
    world.theft = undefined
    for (const thief of [world.thief, world.trickster]) await world.expectOut(thief)
  }

  /** Invites the account, while it has the owner's address, and an address that has no account. */
  async invite() {
    const { owner, invited } = this.world
    const email = await this.world.address()
    invited.splice(0, 2, newAddress(), ...owner.inboxes.filter((inbox) => inbox === email))
    for (const address of invited) await this.run('users', 'invite', address, '--group', 'finance')
  }
}

class World {
  app = app
  providers = providers
  /** The account just before each step, oldest first. */
  past = []
  mails = new Map()
  /** The links that the owner's own changes opened. */
  ownLinks = []
  /** Since the owner last put things right: the address of the first theft, and its last notice. */
  theft = undefined
  /** The owner's addresses that are invited into a group. The owner never accepts. */
  invited = []
  passwordsMade = 0

  constructor(shared) {
    Object.assign(this, shared)
    this.firstInbox = newAddress()
    this.owner = new Person(this, [this.firstInbox, newAddress(), newAddress()])
    this.thief = new Person(this, [newAddress(), newAddress(), newAddress()])
    this.trickster = new Trickster(this, [newAddress(), newAddress()])
    this.inboxThief = new Person(this, [this.firstInbox])
    this.operator = new Operator(this)
  }

  state = () => storedState(app, this.id)
  newPassword = () => `granite saddle orchid ${this.passwordsMade++}`
  mailsTo = (inbox) => [...this.mails.values()].filter(({ to }) => to === inbox)

  async address() {
    const { user } = await this.state()
    return user.deletedEmail ?? user.email
  }

  /** Returns the mails that have arrived since the last call. */
  async fetchMail() {
    await allSent()
    const inboxes = [...this.owner.inboxes, ...this.thief.inboxes, ...this.trickster.inboxes]
    inboxes.push(...this.invited.filter((email) => !inboxes.includes(email)))
    const all = (await Promise.all(inboxes.map((inbox) => app.mails(inbox)))).flat()
    const fresh = all.filter(({ id }) => !this.mails.has(id))
    for (const mail of fresh) this.mails.set(mail.id, mail)
    // Invariant: the owner can read every mail.
    for (const { to, subject } of fresh)
      if (this.owner.inboxes.includes(to)) expect(subject).toMatch(/^[ -~]+$/)
    return fresh
  }

  /** Invariants: a refused step changes nothing, and no page gives a link away. Every post is checked. */
  newClient() {
    const client = app.client()
    client.cookies.set('countersign_language', 'en')
    const post = client.post.bind(client)
    client.post = async (...request) => {
      // So that events have an order.
      travel(1)
      const before = this.id && (await this.state())
      const page = await post(...request)
      const [{ status, location }] = page.hops
      expect(status).toBeLessThan(500)
      const tokens = (page.html + page.url).match(/(?<=link(\/|%2F))\w{32}/g) ?? []
      expect(tokens.filter((token) => !request[0].includes(token))).toEqual([])
      if (before && (status >= 400 || /^\/(login|account\/confirm)\?redirectTo/.test(location))) {
        expect(await this.state()).toEqual(before)
        this.reached.add(`refused with ${status}`)
      }
      return page
    }
    return client
  }

  async begin({ startsWithAuthenticator, leavesFirstInbox, thiefsFirstMoves, ...start }) {
    this.leaksAgain = start.leaksAgain
    if (start.imported) {
      this.file = [
        { email: this.firstInbox, password_hash: hashSync(PASSWORD, 4), email_verified: true },
      ]
      await importUsers(app, this.file)
      await app.logIn(this.firstInbox, PASSWORD, this.owner.client)
    } else {
      await app.signUp({ email: this.firstInbox, client: this.owner.client })
    }
    this.id = (await this.owner.client.user()).id
    this.owner.passwords.push(PASSWORD)
    this.leak()
    await this.thief.signIn('password')
    for (const action of start.startsWithWaysIn ? ['addPasskey', 'linkAccount', 'setPhone'] : [])
      await this.act({ who: 'owner', action })
    if (startsWithAuthenticator) await this.act({ who: 'owner', action: 'addAuthenticator' })
    if (start.startsPasskeysOnly) await this.act({ who: 'owner', action: 'turnOnPasskeysOnly' })
    if (leavesFirstInbox)
      await this.act({ who: 'owner', action: 'move', by: start.movesBy, index: 0 })
    if (start.isAdmin) await addToAdmins(app, this.owner.client)
    for (let index = 0; index < thiefsFirstMoves; index++)
      await this.act({ who: 'thief', action: 'move', index })
  }

  leak() {
    const password = this.owner.passwords.at(-1)
    for (const { passwords } of [this.thief, this.trickster])
      if (!passwords.includes(password)) passwords.push(password)
  }

  /** The account just before the oldest change that these inboxes can undo, if there is one. */
  beforeOldestChange({ takeBacks }, inboxes) {
    const [oldest] = takeBacks
      .filter(({ email }) => inboxes.includes(email))
      .sort((a, b) => a.createdAt - b.createdAt)
    if (!oldest) return undefined
    const { account } = this.past.findLast(({ at }) => at <= oldest.createdAt)
    const authenticators = account.authenticators.filter(
      (id) => !this.operator.removed.includes(`${id} ${oldest.email}`),
    )
    // After a return to an earlier address, that address has the links of the later changes.
    return { ...account, authenticators, email: oldest.email }
  }

  async act({ who, action, by, index, inLastHour }) {
    if (inLastHour && this.timeLeft() > HOUR) {
      travel(this.timeLeft() - 50 * MINUTE)
      await app.restart()
      this.reached.add('last hour')
    }
    travel(30 * SECOND)
    const person = this[who]
    const before = await this.state()
    this.past.push({ at: Date.now(), account: restorable(before) })
    const isThief = who === 'thief' || who === 'trickster'
    const known = new Set(this.owner.links())
    const undoable = this.beforeOldestChange(before, [this.firstInbox])

    if (who === 'inboxThief' && !this.mustStopFirstInbox(before, undoable)) return
    if (isThief && this.leaksAgain) this.leak()
    const wasIn = await person.isIn()
    if (by) await person.signIn(by, index)
    // Invariant: while it takes only passkeys, nothing that can be typed but a recovery code signs in.
    if (before.user.passkeysOnlySince && !wasIn && !['passkey', 'recovery code'].includes(by)) {
      expect(await person.isIn()).toBe(false)
      this.reached.add('passkeys only held')
    }
    // The owner vouches only for their own changes.
    const links = who === 'owner' && action === 'confirm' ? this.ownLinks : undefined
    if (action === 'useConsole') await this.useConsole(person)
    else await person[action]({ index }, links)
    const mails = await this.fetchMail()
    const after = await this.state()
    this.expectAppKnows(after)
    await this.expectNobodyInvitedIn()

    for (const mail of mails.filter(({ text }) => text.includes('Review this change'))) {
      const link = takeBackLinkIn(mail)
      if (known.has(link)) continue
      if (who === 'owner') this.ownLinks.push(link)
    }

    const changed = !isDeepStrictEqual(waysIn(before), waysIn(after))
    if (isThief && changed) {
      const { at, account } = this.past.at(-1)
      this.theft ??= { email: account.email, noticedAt: at, firstAt: at }
      const isNotice = ({ to, template, text }) =>
        to === this.theft.email && template !== 'moved-again' && text.includes('Review this change')
      if (mails.some(isNotice)) this.theft.noticedAt = at
      this.reached.add(`${who}: ${action}`)
    }
    // Invariant: an inbox alone never passes or removes an authenticator that it cannot undo.
    if (who === 'inboxThief') {
      expect([changed, await person.isIn()]).toEqual([false, false])
      if (undoable) this.reached.add('old inbox stopped')
    }
  }

  /** Invariant: a listening app's last events give the true state. */
  expectAppKnows({ user }) {
    expect(toldByEvents(this.hook.events, this.id, this.firstInbox)).toEqual({
      email: user.deletedEmail ?? user.email,
      deleted: user.deletedAt !== null,
    })
  }

  /** Invariant: the console opens for nobody but the owner, whatever the owner reads out. */
  async useConsole(person) {
    const isAdmin = await person.isIn()
    const isOpen = await person.openConsole()
    if (person !== this.owner) expect(isOpen).toBe(false)
    if (isAdmin) this.reached.add(isOpen ? 'console opened' : 'console refused')
  }

  /** Invariant: an invitation's group comes only by its link. */
  async expectNobodyInvitedIn() {
    const where = { groupName: 'finance' }
    expect(await app.read((tx) => tx.membership.count({ where }))).toBe(0)
  }

  /** False in the cases that no rule can decide, where the first inbox would simply win. */
  mustStopFirstInbox({ user, authenticators, takeBacks }, undoable) {
    const signsIn =
      user.email === this.firstInbox && authenticators.length === 0 && !user.passkeysOnlySince
    if (signsIn || !undoable) return !signsIn
    const links = takeBacks.filter(({ email }) => email === this.firstInbox)
    if (undoable.passkeys.length > 0 && links.every((link) => link.needsPasskey)) {
      this.reached.add('old inbox needs a passkey')
      return true
    }
    return undoable.authenticators.length > 0 || undoable.passkeysOnly
  }

  /** Until the owner must act. It is not a number while nothing is stolen. */
  timeLeft = () => this.theft?.noticedAt + WEEK - 5 * MINUTE - Date.now()

  /** The owner acts in the last minutes of the week, if the wait would take them past it. */
  async wait(ms) {
    const left = this.timeLeft()
    if (left < ms + HOUR) {
      travel(Math.max(left, 0))
      await this.ownerActs()
      this.leak()
      this.reached.add('last minutes')
    } else {
      travel(ms)
    }
    // Sweeps what has expired.
    if (ms >= DAY) await app.restart()
  }

  /** Invariant: the owner, who has lost every notice, gets the account back by asking for resets. */
  async ownerActs() {
    const { owner } = this
    const before = await this.state()
    const undoable = this.beforeOldestChange(before, owner.inboxes)
    owner.newBrowser()
    for (const inbox of owner.inboxes) {
      const mail = await owner.ask('/forgot-password', inbox, RESET_ANSWERS)
      const link = takeBackLinkIn(mail)
      if (link && (await owner.choosePassword(link))) this.reached.add('rescued by a link')
    }
    const address = await this.address()
    expect(owner.inboxes).toContain(address)
    owner.newBrowser()
    if ((await this.state()).user.passkeysOnlySince) {
      await owner.signIn('passkey')
      await owner.client.post('/account/sessions', { intent: 'all' })
      if (undoable) this.reached.add('rescued by a passkey')
    } else {
      await owner.reset({}, address)
    }
    expect(await owner.isIn()).toBe(true)
    // With no link to use, the owner puts the name and the language right by hand.
    if (!undoable) await this.ownerTidiesUp()
    if (Date.now() > this.theft?.firstAt + WEEK) this.reached.add('rescued in a later week')
    this.theft = undefined

    // Invariant: the account is as it was before the oldest change that the owner could undo.
    await this.fetchMail()
    const after = await this.state()
    expect(restorable(after)).toEqual(undoable ?? restorable(before))
    expect(after.user.language).not.toBe('ja')
    this.expectAppKnows(after)
    for (const thief of [this.thief, this.trickster]) await this.expectOut(thief)
  }

  async ownerTidiesUp() {
    const { owner } = this
    await owner.client.post('/account/name', { name: 'Ada' })
    await owner.setLanguage({}, 'en')
    for (const { id } of (await this.state()).passkeys)
      await owner.client.post('/account/passkeys', { intent: 'rename', id, name: 'Ada' })
  }

  /** Invariant: importing the same file again never makes a second account. */
  async importAgain() {
    expect((await importUsers(app, this.file, '--json')).json().imported).toBe(0)
    this.reached.add('imported again')
  }

  async expectOut(person) {
    for (const browser of person.browsers) expect(await person.isIn(browser)).toBe(false)
    for (const tokens of person.tokens.splice(0)) {
      expect(await this.openIdClient.works(tokens)).toBe(false)
      this.reached.add('token ended')
    }
    person.newBrowser()
    for (const by of ['password', 'passkey', 'provider']) await person.signIn(by)
    await person.useRecoveryCode()
    for (const inbox of person.inboxes) await person.reset({}, inbox)
    for (const link of person.links()) await person.choosePassword(link)
    expect(await person.isIn()).toBe(false)

    // Nor is any of their factors left, to be used with the next password that leaks.
    const { user, passkeys, identities } = await this.state()
    const details = [user.name, user.phone, ...passkeys.map(({ name }) => name)]
    expect(details.filter((detail) => person.details.includes(detail))).toEqual([])
    expect(
      identities.filter((row) => person.identities.some(({ sub }) => sub === row.subject)),
    ).toEqual([])
    expect(passkeys.filter(({ id }) => person.passkeys.some((key) => key.id === id))).toEqual([])
    this.owner.newBrowser()
    const page = await this.owner.client.post('/login', {
      email: await this.address(),
      password: this.owner.passwords.at(-1),
    })
    if (page.path === '/two-factor')
      expect((await Person.prototype.passSecondFactor.call(person, page)).path).toBe('/two-factor')
  }

  /** To be rid of the other thief, the owner leaves the first inbox and says "This was me". */
  async ownerLeavesFirstInbox() {
    const { owner, firstInbox } = this
    travel(DAY)
    await owner.signIn((await this.state()).user.passkeysOnlySince ? 'passkey' : 'mail')
    await this.inboxThief.signIn('mail')
    await owner.move({}, owner.inboxes[1])
    await this.fetchMail()
    await owner.confirm({ index: 0 }, owner.links([firstInbox]))
    expect(await owner.isIn()).toBe(true)
    await this.expectOut(this.inboxThief)
  }
}

/** Each of the `situations` must come up, or the histories have proved too little. */
async function play(histories, runs, situations) {
  const [reached, hook, openIdClient] = [new Set(), await receiver(), await addClient(app)]
  await app.restart(hook.settings)
  await fc.assert(
    fc.asyncProperty(histories, async ({ steps, ...start }) => {
      freeze()
      const world = new World({ reached, hook, openIdClient })
      await world.begin(start)
      for (const { wait, ...step } of steps) {
        if (wait) await world.wait(wait)
        else if (step.command) await world.operator[step.command]()
        else if (step.ownerActs) await world.ownerActs().then(() => world.leak())
        else await world.act(step)
      }
      // The owner of a stolen account is as late as the promise allows.
      if (start.ownerIsLate && world.theft) await world.wait(WEEK)
      else await world.ownerActs()
      if (start.isAdmin) await world.operator.run('groups', 'remove', 'admin', world.id)
      await world.ownerLeavesFirstInbox()
      if (world.file) await world.importAgain()
    }),
    {
      seed: Number(process.env.MODEL_SEED ?? 10),
      numRuns: Number(process.env.MODEL_RUNS ?? runs),
      unbiased: true,
      endOnFailure: true,
    },
  )
  expect(situations.filter((situation) => !reached.has(situation))).toEqual([])
}

test(
  'an owner who acts within the week ends with the account as it was and as the only one with access, an inbox alone passes no authenticator, and a refusal changes nothing',
  { timeout: 900_000 },
  async () => {
    await play(history, 20, [
      ...[
        'taken back',
        'rescued by a link',
        'confirmed',
        'deleted',
        'last minutes',
        'old inbox stopped',
      ],
      ...['addAuthenticator', 'addPasskey', 'move', 'takeBack'].map((action) => `thief: ${action}`),
      ...['addAuthenticator', 'removePasskey', 'unlinkAccount', 'move', ...TRICKS].map(
        (action) => `trickster: ${action}`,
      ),
      ...['trickster: changePassword', 'token ended', 'imported again'],
      ...[303, 400, 410, 429].map((status) => `refused with ${status}`),
    ])
  },
)

test(
  'the same holds while anyone turns "passkeys only" on and off',
  { timeout: 900_000 },
  async () => {
    await play(historyWithPasskeysOnly, 10, [
      ...[
        'thief: turnOnPasskeysOnly',
        'trickster: turnOffPasskeysOnly',
        'trickster: removePasskey',
      ],
      ...['passkeys only held', 'rescued by a passkey', 'old inbox stopped'],
    ])
  },
)

test(
  'the same holds within a week of the last notice, when thieves wait for the last hour and the operator steps in',
  { timeout: 900_000 },
  async () => {
    await play(historyWithPatientThieves, 10, [
      ...['last hour', 'rescued in a later week', 'thief: delete', 'old inbox needs a passkey'],
      ...['suspended', 'recovery refused', 'authenticator reset'],
    ])
  },
)

test(
  "nothing that an administrator can read out opens the console, or takes an invitation's group",
  { timeout: 900_000 },
  async () => {
    await play(historyOfAnAdministrator, 8, [
      ...['console opened', 'console refused', 'tricked an invited address', 'last hour'],
      ...['trickster: addPasskey', 'trickster: move'],
    ])
  },
)
