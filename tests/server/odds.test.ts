import { afterAll, expect, test } from 'vitest'
import { DAY, HOUR } from '~/base/time'
import { recordKnownBrowser } from '~/verification/known-browsers'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { otherThan } from '../support/driver'

const app = useApp()
afterAll(thaw)

/** A code is 31 bits modulo a power of ten, so the best guesses are a little likelier than the rest. */
const oddsOf = (digits) => Math.ceil(2 ** 31 / 10 ** digits) / 2 ** 31

async function guessForAYear(target, wantsLongCodes) {
  const { db, issuer, verifier } = app.server.app
  const checked = { 6: 0, 9: 0 }
  const purposes = ['sign-in', 'reset', 'signup']
  freeze()
  for (const end = Date.now() + 365 * DAY; Date.now() < end;) {
    // A fresh browser and a fresh code for as long as guesses are checked; then the exact wait.
    let wait = DAY
    for (let turn = 0; turn < 9; turn++) {
      const claim = {
        purpose: purposes[turn % 3],
        target,
        subject: null,
        browser: `browser ${turn}`,
        redirectTo: null,
      }
      const draft = await issuer.draft(claim.purpose, target)
      if (draft.code.length === 9 && !wantsLongCodes) break
      const { issued } = await db.write((tx) => issuer.issue(tx, claim, draft))
      if (!issued) {
        wait = HOUR
        continue
      }
      let outcome
      do
        outcome = await verifier.checkCode({
          id: issued.id,
          browser: claim.browser,
          code: otherThan(draft.code),
        })
      while (outcome.reason === 'code-wrong')
      checked[draft.code.length] += await app.read((tx) =>
        tx.charge.count({ where: { budget: `guess:${target}`, about: issued.id } }),
      )
      if (outcome.reason !== 'codes-paused') continue
      wait = outcome.waitMs
      break
    }
    travel(wait)
  }
  return checked
}

test(
  'a year of the best guessing at one address has odds under 1 in 5,000',
  { timeout: 600_000 },
  async () => {
    // Long guesses keep codes long, so the two strategies exclude each other. Their sum bounds any mix.
    const patient = await guessForAYear('patient@example.com', false)
    const greedy = await guessForAYear('greedy@example.com', true)
    expect(patient).toEqual({ 6: 130, 9: 0 })
    expect(greedy).toEqual({ 6: 10, 9: 7290 })
    expect(patient[6] * oddsOf(6) + (greedy[6] + greedy[9]) * oddsOf(9)).toBeLessThan(1 / 5000)
  },
)

test(
  'with all ten known browsers, the odds are still under 1 in 5,000',
  { timeout: 600_000 },
  async () => {
    const { db, issuer, verifier } = app.server.app
    const { email: target, client } = await app.signUp()
    const { id: subject } = await client.user()
    const browsers = Array.from({ length: 15 }, (_, n) => `known ${n}`)
    for (const browser of browsers) {
      travel(1)
      await app.write((tx) => recordKnownBrowser(tx, subject, browser))
    }
    freeze()

    /** Has a code ready in every browser before the first guess, whatever the limits on mail. */
    async function guessEverywhere() {
      const codes = []
      for (const browser of [...browsers, ...browsers]) {
        const draft = await issuer.draft('sign-in', target)
        const request = { purpose: 'sign-in', target, subject, browser, redirectTo: null }
        const { issued } = await db.write((tx) => issuer.issue(tx, request, draft))
        await app.write((tx) =>
          tx.verification.update({ where: { id: issued.id }, data: { sends: 0 } }),
        )
        codes.push({ id: issued.id, browser, code: otherThan(draft.code) })
      }
      for (const guess of codes)
        for (let tries = 0; tries < 6; tries++) await verifier.checkCode(guess)
      const where = { about: { in: codes.map(({ id }) => id) } }
      return app.read((tx) => tx.charge.count({ where }))
    }
    const short = await guessEverywhere()
    travel(DAY)
    const long = await guessEverywhere()
    expect([short, long]).toEqual([10 + 2, 20 + 10 * 5])
    expect(13 * short * oddsOf(6) + 365 * long * oddsOf(9)).toBeLessThan(1 / 5200)
  },
)
