// A person who reads no words and knows no URL. They fill in what a page asks for, or else press its main button.
import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { expect } from '@playwright/test'
import { NEW_PASSWORD, PASSWORD } from './driver'
import { eventually } from './net'

/** Runs in the browser. */
function readPage(mount) {
  const one = (selector) => document.querySelector(`main ${selector}`)
  const isOurs = document.querySelector('#site-facts') !== null
  return {
    url: location.href,
    path: location.pathname.replace(mount, ''),
    language: isOurs || one('.card') ? document.documentElement.lang : undefined,
    isReady:
      !isOurs ||
      Object.keys(document.querySelector('main') ?? {}).some((key) => key.startsWith('__react')),
    isBusy: !!one('[aria-busy]') || !!one('[data-progress=sending]'),
    words: [...document.querySelectorAll('h1, [role=alert], [role=status]')]
      .map((node) => node.textContent)
      .join(' | '),
    arrived: one('#arrived')?.textContent,
    hasCode: !!one('input[name=code]'),
    isRefused: !!one('.note-bad'),
    email: one('input[name=email]')?.value,
    password: one('input[name=password]')?.autocomplete,
    canContinue: !!one('.note-good + a.button'),
  }
}

export class Traveller {
  /** `trip` is what the person knows, and all their tabs and devices share it. */
  constructor(page, trip, { knowsAddress = false } = {}) {
    Object.assign(this, { page, trip, knowsAddress })
  }

  look(hasChanged = () => true) {
    let last
    const { mount } = this.trip.app.client()
    const read = () => this.page.evaluate(readPage, mount).catch(() => undefined)
    const settled = async () => {
      last = await read()
      if (!last?.isReady || last.isBusy || !last.words || !hasChanged(last)) return false
      // Remix changes the URL a moment before it paints the next page.
      await sleep(150)
      return isDeepStrictEqual(last, await read()) && last
    }
    return eventually('a page', settled, 15_000).catch(() => {
      throw new Error(`Stuck at ${JSON.stringify(last)}`)
    })
  }

  hasArrived({ arrived, url }) {
    return !!arrived || url === this.trip.destination
  }

  async newestMail() {
    const mails = await this.trip.app.mails(this.trip.email)
    // Notices have no code, and no link to the journey's destination.
    return mails.findLast(({ code, link }) => code || link?.includes('redirectTo='))
  }

  async #enterCode(seen) {
    const { page, trip } = this
    if (seen.path === '/two-factor') {
      await page.fill('[name=code]', trip.recoveryCodes.pop())
      return page.keyboard.press('Enter')
    }
    if (seen.isRefused) return page.click('.resend button')
    const { code, link } = await this.newestMail()
    return code ? page.fill('[name=code]', code) : page.goto(link)
  }

  async #fillForm(seen) {
    const { page, trip } = this
    if (seen.email === '') {
      // The link's page asks for it on purpose.
      if (this.cameByButton && this.knowsAddress && !seen.path.startsWith('/link/'))
        throw new Error(`The address was lost at ${seen.url}`)
      await page.fill('[name=email]', trip.email)
    }
    this.knowsAddress = true
    if (seen.password === 'new-password') trip.password = `${NEW_PASSWORD} ${randomUUID()}`
    if (seen.password) await page.fill('[name=password]', trip.password ?? PASSWORD)
    await page.click('main form .button-primary')
  }

  async #press(selector, seen) {
    await this.page.locator(selector).first().click()
    // Another app's page may start afresh.
    this.cameByButton = seen.language !== undefined && seen.path !== '/oidc/auth'
  }

  act(seen) {
    const { signInWith } = this.trip
    if (seen.canContinue) return this.#press('.note-good + a.button', seen)
    if (seen.hasCode) return this.#enterCode(seen)
    if (seen.path === '/login' && signInWith) return this.#press(signInWith, seen)
    if (seen.email !== undefined || seen.password) return this.#fillForm(seen)
    return this.#press('main > a.button, .card > a.button, .choices .button', seen)
  }

  /** Does what the page asks, and waits for what follows. False once the person has arrived. */
  async step() {
    const seen = await this.look()
    if (seen.language) expect(seen.language, seen.url).toBe(this.trip.language)
    if (this.hasArrived(seen)) return false
    const isNext = ({ url, words }) => url !== seen.url || words !== seen.words
    // A page may go on by itself meanwhile.
    await this.act(seen).catch(async (error) => {
      if (!/Timeout|destroyed|detached/.test(error.message) || !isNext(await this.look()))
        throw error
    })
    await this.look(isNext)
    return true
  }

  async finish() {
    for (let steps = 0; await this.step(); steps++)
      expect(steps, 'going in circles').toBeLessThan(12)
    const { arrived } = await this.look()
    const session = arrived
      ? undefined
      : await this.page.request.get(`${this.trip.app.url}/api/session`)
    expect(arrived ?? (await session.json()).user.email).toBe(this.trip.email)
  }
}
