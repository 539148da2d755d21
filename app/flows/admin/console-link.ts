// The link that opens the console for an administrator who has not used a passkey. It has no code.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { describeDevice } from '~/accounts/device'
import { ADMIN_GROUP, groupsOf } from '~/accounts/groups'
import { listPasskeys } from '~/accounts/passkeys'
import { stateOf, type User } from '~/accounts/users'
import { SENDS } from '~/base/limits'
import { refuse, refuseOperator, type Outcome } from '~/base/outcome'
import { DAY } from '~/base/time'
import type { Tx } from '~/db/database'
import { charge, dailyWait, recentCharges } from '~/db/ledger'
import { consoleLinkMail } from '~/delivery/templates/console-link'
import { displayAddress } from '~/input/address'
import { noticeBrandFor } from '../changes/language'
import { findObstacle, isConsoleOpen, type Obstacle } from '../rules/console'
import { listSettled } from '../rules/settled'
import type { Services, Visitor } from '../services'
import { checkSignedIn, type Session } from '../session'
import { codeDetails, type Story } from '../story'
import { wayInKey } from '../ways-in/keys'
import { findAdmin } from './access'

export const CONSOLE = '/admin'

export interface UnlockPage {
  email: string
  /** True if the account has a passkey that opens the console. */
  hasPasskey: boolean
  obstacle?: Obstacle
  /** True once a link was mailed for this session. */
  wasSent: boolean
}

/** It is the session's, so a thief with another one cannot use it up. */
const budgetOf = ({ id }: Session) => `console-link:${id}`

/** There is no page for a session that has the console open. */
export function viewUnlockPage(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<{ page?: UnlockPage }>> {
  return app.db.read(async (tx) => {
    const admin = await findAdmin(app, tx, visitor)
    if (!admin.ok) return admin
    if (await isConsoleOpen(app, tx, admin)) return { ok: true }
    const { user, session } = admin
    const passkeys = (await listPasskeys(tx, user.id)).map(({ id }) => wayInKey('passkey', id))
    const page = {
      email: displayAddress(user.email),
      hasPasskey: (await listSettled(tx, user.id, passkeys)).length > 0,
      obstacle: await findObstacle(app, tx, admin),
      wasSent: (await recentCharges(tx, budgetOf(session), DAY, 1)).length > 0,
    }
    return { ok: true, page }
  })
}

export function mailConsoleLink(
  app: Services,
  visitor: Visitor,
  redirectTo: string | null,
): Promise<Outcome> {
  return app.db.write(async (tx) => {
    const admin = await findAdmin(app, tx, visitor)
    if (!admin.ok) return admin
    if (await findObstacle(app, tx, admin)) return refuse('console-locked')
    const { user, session } = admin
    const waitMs = await dailyWait(tx, budgetOf(session), SENDS.consoleLinksPerDay)
    if (waitMs) return refuse('send-budget', { waitMs })
    await charge(tx, budgetOf(session))

    const { issued, secrets } = await app.issuer.issueLink(tx, {
      purpose: 'console',
      target: user.email,
      subject: user.id,
      scope: visitor.browser,
      redirectTo: redirectTo ?? CONSOLE,
    })
    const brand = await noticeBrandFor(app, tx, user)
    const device = describeDevice(visitor.userAgent, brand.t)
    const mail = consoleLinkMail(brand, { ...codeDetails(app, issued, secrets), device })
    await app.outbox.queue(tx, user.email, mail, issued)
    return { ok: true }
  })
}

/** For the day when mail is down. It works in any browser in which the account has passed a second factor. */
export async function makeConsoleLink(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
): Promise<Outcome<{ url: string; expiresAt: Date }>> {
  if (stateOf(user) !== 'active') return refuseOperator(`The account is ${stateOf(user)}.`)
  if (!(await groupsOf(tx, user.id)).includes(ADMIN_GROUP))
    return refuseOperator(`${user.email} is not in the group admin.`)
  const request = { purpose: 'console', target: user.email, subject: user.id } as const
  const { issued, secrets } = await app.issuer.issueLink(tx, request)
  await audit(tx, actor, 'user.console-link', user)
  return { ok: true, url: codeDetails(app, issued, secrets).link, expiresAt: issued.expiresAt }
}

export const consoleLink: Story = {
  startsAt: CONSOLE,
  opensAtOnce: true,

  async checkVisitor(app, tx, { scope: browser, subject, target }, visitor) {
    if (browser && browser !== visitor.browser) return refuse('other-session')
    const owner = await checkSignedIn(app, tx, visitor, 'first-factor')
    if (!owner.ok) return { ...owner, detail: displayAddress(target) }
    if (owner.user.id !== subject) return refuse('other-account')
    const admin = await findAdmin(app, tx, visitor)
    return admin.ok ? undefined : admin
  },

  async accept(app, tx, { redirectTo }, visitor) {
    const admin = await findAdmin(app, tx, visitor)
    if (!admin.ok) return admin
    await app.sessions.recordConsoleOpened(tx, admin.session)
    return { ok: true, next: redirectTo ?? CONSOLE, reload: true }
  },
}
