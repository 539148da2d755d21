// A configuration module for an app in this process, whose hooks a test can change as it goes.
import { randomUUID } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { afterAll } from 'vitest'
import { newAddress, PASSWORD } from './driver'
import { tempDir } from './net'

export const FIELDS = {
  company: { type: 'text', label: { en: 'Company', de: 'Firma' }, required: true, claim: true },
  size: { type: 'choice', label: 'Team size', options: { small: 'Up to ten', large: 'More' } },
  news: { type: 'checkbox', label: 'Send me news' },
  terms: {
    type: 'consent',
    label: 'I accept the terms',
    version: '2027-01',
    url: '/terms',
    required: true,
  },
  plan: { type: 'choice', label: 'Plan', options: ['free', 'pro'], setBy: 'operator' },
}

export const GIVEN = { company: 'Acme', terms: 'on' }

/** Call it once in a file. What it returns makes the settings for a module's source or object. */
export function useConfigs() {
  const folder = tempDir()
  afterAll(folder.remove)
  return (config, ending = 'mjs') => {
    const id = randomUUID()
    const CONFIG_FILE = `${folder.path}/${id}.${ending}`
    globalThis[id] = config
    // A command runs in another process, and gets only the fields.
    const source = `export default globalThis['${id}'] ?? ${JSON.stringify({ fields: config.fields })}`
    writeFileSync(CONFIG_FILE, typeof config === 'string' ? config : source)
    return { CONFIG_FILE }
  }
}

/** The page after a typed signup code. */
export async function lastStep(app, email = newAddress(), client = app.client()) {
  const { page, code } = await app.ask('/signup', email, client)
  return page.submit({ code })
}

/** Posts the page's first form with its hidden inputs and these, which may be selects too. */
export function send(page, values) {
  const form = page.dom.querySelector('main form')
  const hidden = form
    .querySelectorAll('input[type=hidden]')
    .map((input) => [input.getAttribute('name'), input.getAttribute('value')])
  const action = new URL(form.getAttribute('action') ?? '', page.url)
  return page.client.post(action.href, { ...Object.fromEntries(hidden), ...values })
}

/** By the mail's link, so the session is strong. */
export async function signUpWith(app, values = GIVEN) {
  const email = newAddress()
  const { client, link } = await app.ask('/signup', email)
  await send(await client.get(link), { password: PASSWORD, ...values })
  return { email, client, id: (await client.user()).id }
}

export const errorsOn = (page) => page.dom.querySelectorAll('[role=alert]').map(({ text }) => text)
