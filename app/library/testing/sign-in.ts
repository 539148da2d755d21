// Signs a test's user in by the real pages.
import { randomUUID } from 'node:crypto'
import { addMember } from '~/accounts/groups'
import type { UserField } from '~/base/config'
import type { Services } from '~/flows/services'
import { optionsOf } from '~/input/fields/values'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import type { Session } from '../types'
import type { TestBrowser } from './browser'
import { standardAddress, type Mailbox } from './mailbox'
import type { SignInOptions, TestMail } from './types'

function sampleOf(field: UserField): string {
  if (!field.required) return ''
  if (field.type === 'choice') return optionsOf(field)[0] ?? ''
  return field.type === 'text' ? 'Sample'.slice(0, field.maxLength) : 'on'
}

function lastForm({ config, policy }: Services, options: SignInOptions): Record<string, string> {
  const form: Record<string, string> = { name: options.name ?? '' }
  for (const [key, field] of Object.entries(config.fields))
    form[key] = String(options.fields?.[key] ?? sampleOf(field))
  if (policy.passwordMode === 'required') form.password = randomUUID() + randomUUID()
  return form
}

function groupNamed(typed: string): string {
  const name = parseGroup(typed)
  if (!name) throw new Error(`"${typed}" is no group. A group's name has ${GROUP_NAME_RULE}.`)
  return name
}

async function explain(page: Response, url: string): Promise<string> {
  const alerts = [...(await page.text()).matchAll(/role="alert"[^>]*>([^<]+)/g)].map(
    (match) => match[1],
  )
  return `${page.status} at ${new URL(url).pathname}. ${alerts.join(' ')}`
}

export async function signIn(
  app: Services,
  mailbox: Mailbox,
  browser: TestBrowser,
  options: SignInOptions = {},
): Promise<Session['user']> {
  if (typeof options !== 'object') throw new TypeError('signIn takes an object, such as { email }.')
  const { db, site } = app
  const email = standardAddress(options.email ?? `${randomUUID().slice(0, 8)}@example.com`)
  const groups = options.groups?.map(groupNamed) ?? []
  const account = await db.read((tx) => tx.user.findUnique({ where: { email } }))
  const earlier = await mailbox.listIds(email)
  const isNew = ({ id, code }: TestMail) => !!code && !earlier.includes(id)

  // The sign-in must end on a page of ours, since a test may run without the host's.
  const redirectTo = `${site.path}/api/session`
  const entry = `${site.url}${account ? '/magic-link' : '/signup'}`
  let page = await browser.post(entry, { email, redirectTo })
  if (page.ok) {
    const { code = '' } = await mailbox.next(email, 'a code', isNew)
    page = await browser.post(browser.url, { code })
  }
  if (/\/(onboarding|account\/complete)$/.test(new URL(browser.url).pathname))
    page = await browser.post(browser.url, lastForm(app, options))
  const stoppedAt = browser.url
  const session = await browser.get(`${site.url}/api/session`)
  if (!session.ok) throw new Error(`${email} could not sign in: ${await explain(page, stoppedAt)}`)

  const { user } = (await session.json()) as Pick<Session, 'user'>
  await db.write(async (tx) => {
    for (const group of groups) await addMember(tx, group, user.id)
  })
  return { ...user, fields: user.fields ?? {} }
}
