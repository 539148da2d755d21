// Random histories of one account against the real server. Three people act in any order while time
// passes: its owner, a thief who has the password, and a thief who can read its first inbox.
import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { Person } from '../support/person'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'

const app = useApp()
const { allSent, isOpen } = recoveryDriver(app)
afterAll(thaw)

const WEEK = 7 * DAY
const CHANGES = [
  ...['addAuthenticator', 'addPasskey', 'move', 'move'].flatMap((action) => [action, action]),
  ...['renewCodes', 'turnOffAuthenticator', 'removePasskey', 'changePassword'],
  ...['takeBack', 'confirm', 'reset'],
]

const step = (who, weight, actions, ways) => ({
  weight,
  arbitrary: fc.record({
    who: fc.constant(who),
    action: fc.constantFrom(...actions),
    /** How they sign in first. With null they use the session they have. */
    by: fc.constantFrom(null, ...ways),
    index: fc.nat(5),
  }),
})
const history = fc.record({
  startsWithAuthenticator: fc.constantFrom(false, false, true),
  /** Whether the thief also learns each password that the owner chooses along the way. */
  leaksAgain: fc.constantFrom(false, true, true),
  leavesFirstInbox: fc.boolean(),
  /** After two moves, one of the thief's own inboxes has a link. */
  thiefsFirstMoves: fc.constantFrom(0, 0, 2),
  steps: fc.array(
    fc.oneof(
      step('owner', 4, [...CHANGES, 'confirm'], ['password', 'mail', 'passkey']),
      step(
        'thief',
        6,
        [...CHANGES, 'takeBack', 'delete', 'signUp', 'guess'],
        ['password', 'password', 'mail', 'passkey'],
      ),
      step('inboxThief', 2, ['takeBack', 'takeBack', 'reset', 'confirm', 'guess'], ['mail']),
      { weight: 1, arbitrary: fc.constant({ ownerActs: true }) },
      {
        weight: 2,
        arbitrary: fc.record({ wait: fc.constantFrom(10 * MINUTE, HOUR, DAY, 3 * DAY, 6 * DAY) }),
      },
    ),
    { minLength: 12, maxLength: 24 },
  ),
})

/** The part of the stored state that decides who can get in. */
function waysIn({ user, passkeys, recoveryCodes, authenticators }) {
  return { user, passkeys, recoveryCodes, authenticators: authenticators.map(({ id }) => id) }
}

class World {
  app = app
  mails = new Map()
  /** The links that the owner's own changes opened. */
  ownLinks = []
  /** For each link to the first inbox, whether an authenticator must stop that inbox alone. */
  guarded = new Map()
  /** When the thief first changed something since the owner last put things right. */
  stolenAt = undefined
  passwordsMade = 0

  constructor(reached) {
    this.reached = reached
    this.firstInbox = newAddress()
    this.owner = new Person(this, [this.firstInbox, newAddress(), newAddress()])
    this.thief = new Person(this, [newAddress(), newAddress(), newAddress()])
    this.inboxThief = new Person(this, [this.firstInbox])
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
    const inboxes = [...this.owner.inboxes, ...this.thief.inboxes]
    const all = (await Promise.all(inboxes.map((inbox) => app.mails(inbox)))).flat()
    const fresh = all.filter(({ id }) => !this.mails.has(id))
    for (const mail of fresh) this.mails.set(mail.id, mail)
    return fresh
  }

  /** Invariant: a refused step changes nothing. Every post of every person is checked. */
  newClient() {
    const client = app.client()
    const post = client.post.bind(client)
    client.post = async (...request) => {
      const before = this.id && (await this.state())
      const page = await post(...request)
      const [{ status, location }] = page.hops
      expect(status).toBeLessThan(500)
      if (before && (status >= 400 || /^\/(login|account\/confirm)\?redirectTo/.test(location))) {
        expect(await this.state()).toEqual(before)
        this.reached.add(`refused with ${status}`)
      }
      return page
    }
    return client
  }

  async begin({ startsWithAuthenticator, leavesFirstInbox, thiefsFirstMoves, leaksAgain }) {
    this.leaksAgain = leaksAgain
    await app.signUp({ email: this.firstInbox, client: this.owner.client })
    this.id = (await this.owner.client.user()).id
    this.owner.passwords.push(PASSWORD)
    this.leak()
    await this.thief.signIn('password')
    if (startsWithAuthenticator) await this.act({ who: 'owner', action: 'addAuthenticator' })
    if (leavesFirstInbox) await this.act({ who: 'owner', action: 'move', index: 0 })
    for (let index = 0; index < thiefsFirstMoves; index++)
      await this.act({ who: 'thief', action: 'move', index })
  }

  leak() {
    const password = this.owner.passwords.at(-1)
    if (!this.thief.passwords.includes(password)) this.thief.passwords.push(password)
  }

  async openLinksOfFirstInbox() {
    const links = [...this.guarded.keys()]
    const open = await Promise.all(links.map(isOpen))
    return links.filter((_, index) => open[index])
  }

  async act({ who, action, by, index }) {
    travel(30 * SECOND)
    const person = this[who]
    const before = await this.state()
    const known = new Set(this.owner.links())
    const openBefore = await this.openLinksOfFirstInbox()

    if (who === 'inboxThief' && !this.mustStopFirstInbox(before, openBefore[0])) return
    if (who === 'thief' && this.leaksAgain) this.leak()
    if (by) await person.signIn(by, index)
    const session = await app.server.app.db.read((tx) =>
      app.server.app.sessions.find(tx, person.client.cookies.get('countersign_session') ?? ''),
    )
    // The owner vouches only for their own changes.
    const links = who === 'owner' && action === 'confirm' ? this.ownLinks : undefined
    const result = await person[action]({ index }, links)
    const mails = await this.fetchMail()
    const after = await this.state()

    for (const mail of mails.filter(({ text }) => text.includes('Undo this change'))) {
      const link = takeBackLinkIn(mail)
      if (known.has(link)) continue
      if (who === 'owner') this.ownLinks.push(link)
      if (mail.to === this.firstInbox) this.guarded.set(link, before.authenticators.length > 0)
    }
    const provedFirstInbox = [session?.provedEmail, before.user.email].every(
      (email) => email === this.firstInbox,
    )
    if (action === 'addAuthenticator' && result && provedFirstInbox)
      for (const link of openBefore) this.guarded.set(link, true)

    const changed = !isDeepStrictEqual(waysIn(before), waysIn(after))
    if (who === 'thief' && changed) {
      this.stolenAt ??= Date.now()
      this.reached.add(`thief: ${action}`)
    }
    // Invariant: an inbox alone never passes or removes an authenticator that it cannot undo.
    if (who === 'inboxThief') {
      expect([changed, await person.isIn()]).toEqual([false, false])
      if (openBefore.length > 0) this.reached.add('old inbox stopped')
    }
  }

  /** False in the cases that no rule can decide, where the first inbox would simply win. */
  mustStopFirstInbox({ user, authenticators }, oldestLink) {
    const signsIn = user.email === this.firstInbox && authenticators.length === 0
    return !signsIn && (!oldestLink || this.guarded.get(oldestLink))
  }

  /** The owner acts in the last minutes of the week, if the wait would take them past it. */
  async wait(ms) {
    const left = this.stolenAt + WEEK - 5 * MINUTE - Date.now()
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
    owner.newBrowser()
    for (const inbox of owner.inboxes) {
      const mail = await owner.ask('/forgot-password', inbox, /reset code|no account|account back/)
      const link = takeBackLinkIn(mail)
      if (link && (await owner.choosePassword(link))) this.reached.add('rescued by a link')
    }
    const address = await this.address()
    expect(owner.inboxes).toContain(address)
    owner.newBrowser()
    await owner.reset({}, address)
    expect(await owner.isIn()).toBe(true)
    this.stolenAt = undefined
    await this.expectOut(this.thief)
  }

  async expectOut(person) {
    for (const browser of person.browsers) expect(await person.isIn(browser)).toBe(false)
    person.newBrowser()
    for (const by of ['password', 'passkey']) await person.signIn(by)
    for (const inbox of person.inboxes) await person.reset({}, inbox)
    for (const link of person.links()) await person.choosePassword(link)
    expect(await person.isIn()).toBe(false)

    // Nor is any of their factors left, to be used with the next password that leaks.
    const { passkeys } = await this.state()
    expect(passkeys.filter(({ id }) => person.passkeys.some((key) => key.id === id))).toEqual([])
    this.owner.newBrowser()
    const page = await this.owner.client.post('/login', {
      email: await this.address(),
      password: this.owner.passwords.at(-1),
    })
    if (page.path === '/two-factor')
      expect((await person.passSecondFactor(page)).path).toBe('/two-factor')
  }

  /** To be rid of the other thief, the owner leaves the first inbox and says "This was me". */
  async ownerLeavesFirstInbox() {
    const { owner, firstInbox } = this
    travel(DAY)
    await owner.signIn('mail')
    await owner.move({}, owner.inboxes[1])
    await this.fetchMail()
    await owner.confirm({ index: 0 }, owner.links([firstInbox]))
    expect(await owner.isIn()).toBe(true)
    await this.expectOut(this.inboxThief)
  }
}

test(
  'an owner who acts within the week ends as the only one with access, an inbox alone passes no authenticator, and a refusal changes nothing',
  { timeout: 900_000 },
  async () => {
    const reached = new Set()
    await fc.assert(
      fc.asyncProperty(history, async ({ steps, ...start }) => {
        freeze()
        const world = new World(reached)
        await world.begin(start)
        for (const { wait, ...step } of steps) {
          if (wait) await world.wait(wait)
          else if (step.ownerActs) await world.ownerActs().then(() => world.leak())
          else await world.act(step)
        }
        await world.ownerActs()
        await world.ownerLeavesFirstInbox()
      }),
      {
        seed: Number(process.env.MODEL_SEED ?? 10),
        numRuns: Number(process.env.MODEL_RUNS ?? 20),
        unbiased: true,
        endOnFailure: true,
      },
    )
    expect([...reached]).toEqual(
      expect.arrayContaining([
        ...[
          'taken back',
          'rescued by a link',
          'confirmed',
          'deleted',
          'last minutes',
          'old inbox stopped',
        ],
        ...['addAuthenticator', 'addPasskey', 'move', 'changePassword', 'takeBack'].map(
          (action) => `thief: ${action}`,
        ),
        ...[303, 400, 410, 429].map((status) => `refused with ${status}`),
      ]),
    )
  },
)
