// Random histories against the real server, held to a model that knows only the promises.
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { DAY, MINUTE, SECOND } from '~/base/time'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { otherThan, PASSWORD } from '../support/driver'

const app = useApp()
afterAll(thaw)

const PATHS = ['/magic-link', '/forgot-password']
const LIFETIME = 10 * MINUTE
const once = { follow: false }
const index = fc.nat(30)
const browser = fc.nat(2)
const step = (kind, weight, fields) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
})
const history = fc.array(
  fc.oneof(
    step('issue', 4, {
      browser,
      path: fc.constantFrom(...PATHS),
      owner: fc.constantFrom(0, 0, 0, 1),
    }),
    step('besiege', 1, { browser, codes: fc.integer({ min: 1, max: 4 }) }),
    step('resend', 2, { index }),
    step('renew', 1, { browser }),
    step('guess', 4, { index, times: fc.constantFrom(1, 4, 6, 6) }),
    step('type', 3, {
      index,
      from: fc.option(index, { freq: 2 }),
      browser: fc.option(browser, { freq: 2 }),
    }),
    step('open', 1, { index, browser }),
    step('wait', 2, {
      ms: fc.constantFrom(
        30 * SECOND,
        30 * SECOND,
        8 * MINUTE,
        LIFETIME - 1,
        LIFETIME,
        DAY,
        30 * DAY,
      ),
    }),
  ),
  { minLength: 25, maxLength: 45 },
)

class World {
  requests = []
  wrongGuesses = []
  browsers = [app.client(), app.client(), app.client()]
  reached = new Set()

  constructor(emails) {
    this.emails = emails
  }

  /** Leans to the newest, where most can still happen. */
  pick = (n) => this.requests.at(-1 - (n % Math.min(4, this.requests.length)))
  isLive = (request) => !request.dead && Date.now() < request.expiresAt
  liveFor = ({ email, path }) =>
    this.requests.filter((r) => r.email === email && r.path === path && this.isLive(r))

  /** Whether the budgets let a guess at this request be checked. */
  checks(request) {
    const within = (ms) =>
      this.wrongGuesses.filter((g) => g.email === request.email && g.at > Date.now() - ms).length
    const bars = {
      locked: request.wrong >= 5,
      short: request.code.length === 6 && within(30 * DAY) >= 10,
      paused: within(DAY) >= 20,
    }
    for (const bar in bars) if (bars[bar]) this.reached.add(bar)
    return !Object.values(bars).includes(true) && !request.spent && Date.now() < request.expiresAt
  }

  spend(request) {
    for (const sibling of this.liveFor(request)) sibling.dead = true
    request.spent = true
  }

  async sent(page, base) {
    if (page.status !== 303 || page.hops[0].location.includes('inbox-full')) return false
    const { code, link } = await app.mail(base.email)
    const known = this.requests.find((request) => request.link === link)
    const path = page.hops[0].location.split('?')[0]
    const reopened = this.requests.find((request) => request.page === path)
    if (known) known.sends++
    else if (reopened)
      Object.assign(reopened, { code, link, dead: false, sends: reopened.sends + 1 })
    else
      this.requests.push({
        ...base,
        page: path,
        code,
        link,
        sends: 1,
        wrong: 0,
        expiresAt: Date.now() + LIFETIME,
      })
    expect(this.liveFor(base).reduce((sum, { sends }) => sum + sends, 0)).toBeLessThanOrEqual(3)
    return true
  }

  async issue({ browser, path, owner }) {
    const base = { browser, path, email: this.emails[owner] }
    if (await this.sent(await this.browsers[browser].post(path, { email: base.email }, once), base))
      return
    this.reached.add('refused')
    expect(this.liveFor(base)).not.toEqual([])
  }

  /** Leaves a browser with two live codes. */
  async renew({ browser }) {
    for (const wait of [8.5 * MINUTE, 0]) {
      await this.issue({ browser, path: PATHS[0], owner: 1 })
      travel(wait)
    }
  }

  async resend({ index }) {
    const { browser, path, email, page } = this.pick(index)
    await this.sent(await this.browsers[browser].post(page, { intent: 'resend' }, once), {
      browser,
      path,
      email,
    })
  }

  /** A code is checked against its page's request, then against the browser's others for the same. */
  async submit(request, code, browser) {
    const others = this.requests.filter(
      (other) =>
        other !== request &&
        ['browser', 'email', 'path'].every((key) => other[key] === request[key]),
    )
    const candidates =
      browser === request.browser && !request.spent ? [request, ...others.toReversed()] : []
    const missed = []
    const hit = candidates.find((candidate) => {
      if (code.length !== candidate.code.length || !this.checks(candidate)) return false
      if (code === candidate.code) return true
      missed.push(candidate)
      candidate.wrong++
      this.wrongGuesses.push({ email: request.email, at: Date.now() })
    })
    const page = await this.browsers[browser].post(request.page, { code }, once)
    expect(page.status === 303).toBe(!!hit && this.isLive(hit))
    if (missed.length > 1) this.reached.add('counted twice')
    if (!hit) return
    if (page.status === 303) this.spend(hit)
    for (const refunded of missed) {
      refunded.wrong--
      this.wrongGuesses.pop()
    }
  }

  async guess({ index, times }) {
    const request = this.pick(index)
    for (let i = 0; i < times; i++)
      await this.submit(request, otherThan(request.code), request.browser)
  }

  async besiege({ browser, codes }) {
    for (let i = 0; i < codes; i++) {
      await this.issue({ browser, path: PATHS[i % 2], owner: 0 })
      await this.guess({ index: 0, times: 5 })
    }
  }

  type({ index, from, browser }) {
    const request = this.pick(index)
    return this.submit(request, this.pick(from ?? index).code, browser ?? request.browser)
  }

  async open({ index, browser }, request = this.pick(index)) {
    const isReset = request.path === '/forgot-password'
    const page = await this.browsers[browser].post(
      request.link,
      isReset ? { password: `${PASSWORD} ${crypto.randomUUID()}` } : { email: request.email },
      once,
    )
    expect(page.status === 303).toBe(this.isLive(request))
    if (page.status !== 303) return
    expect((await this.browsers[browser].user()).email).toBe(request.email)
    this.spend(request)
    if (isReset) for (const other of this.requests) other.dead ||= other.email === request.email
  }

  wait({ ms }) {
    travel(ms)
  }

  /** Whatever has happened: ask once, from a new browser, and use the newest mail. */
  async ownerGetsIn(owner, path) {
    const browser = this.browsers.push(app.client()) - 1
    await this.issue({ browser, path, owner })
    const newest = this.liveFor({ email: this.emails[owner], path }).at(-1)
    await this.open({ browser }, newest)
    expect(newest.spent).toBe(true)
  }
}

test(
  'in any history a code is spent once, in time, in its place and within budget, and the owner gets in',
  { timeout: 300_000 },
  async () => {
    const reached = new Set()
    await fc.assert(
      fc.asyncProperty(history, async (steps) => {
        freeze()
        const world = new World([(await app.signUp()).email, (await app.signUp()).email])
        for (const { kind, ...details } of steps) {
          if (world.requests.length > 0 || kind === 'issue') await world[kind](details)
        }
        for (const path of PATHS) await world.ownerGetsIn(0, path)
        const charged = await app.read((tx) =>
          tx.charge.count({
            where: { budget: { in: world.emails.map((email) => `guess:${email}`) } },
          }),
        )
        expect(charged).toBeLessThanOrEqual(world.wrongGuesses.length)
        for (const state of world.reached) reached.add(state)
      }),
      { seed: 7, numRuns: 12, endOnFailure: true },
    )
    expect([...reached].sort()).toEqual(['counted twice', 'locked', 'paused', 'refused', 'short'])
  },
)
