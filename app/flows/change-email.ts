import { recordActivity } from '~/accounts/activity'
import { findUser, updateUser } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { utc } from '~/base/time'
import { charge, dailyWait } from '~/db/ledger'
import { addressHeldMail, addressTakenMail } from '~/delivery/templates/answers'
import { changeEmailMail } from '~/delivery/templates/codes'
import { emailChangedMail } from '~/delivery/templates/notices'
import { endPending } from '~/verification/pending'
import { checkAddressFree } from './address-policy'
import { HOME } from './admit'
import { describeActor } from './announce'
import { checkSignedIn } from './session'
import { codeDetails, type Story } from './story'

const MAILS_A_DAY = 10

/** Nothing changes until the signed-in owner has proved the new address. */
export const changeEmail: Story = {
  startsAt: '/account/email',

  async subjectOf(app, tx, target, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'recent')
    if (!owner.ok) return owner
    if (owner.user.email === target) return refuse('address-unchanged')
    const waitMs = await dailyWait(tx, `change-email:${owner.user.id}`, MAILS_A_DAY)
    return waitMs ? refuse('email-change-budget', { waitMs }) : owner.user.id
  },

  async compose(app, tx, issued, details) {
    await charge(tx, `change-email:${issued.subject}`)
    const taken = await checkAddressFree(tx, issued.target, issued.subject)
    if (!taken) return changeEmailMail(app.site, details)
    return taken.heldUntil
      ? addressHeldMail(app.site, utc(taken.heldUntil))
      : addressTakenMail(app.site, issued)
  },

  async accept(app, tx, { subject, target }, visitor) {
    const user = subject ? await findUser(tx, { id: subject }) : null
    if (!user) return refuse('ended')
    if (await checkAddressFree(tx, target, user.id)) return refuse('address-taken')

    await updateUser(tx, user, { email: target })
    for (const whose of [{ subject: user.id }, { target }, { target: user.email }]) {
      await endPending(tx, whose)
    }
    await recordActivity(tx, user.id, 'email-changed', visitor)

    const undo = { purpose: 'undo-email-change', target: user.email, subject: user.id } as const
    const { issued, secrets } = await app.issuer.issueLink(tx, undo)
    const details = {
      ...codeDetails(app, issued, secrets),
      newAddress: target,
      by: describeActor(visitor),
    }
    await app.outbox.queue(tx, user.email, emailChangedMail(app.site, details), issued)
    return { ok: true, next: `${HOME}?done=email` }
  },
}
