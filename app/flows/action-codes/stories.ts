// A code for one action of a team's own route: to the account's address, or to another.
import { findUser } from '~/accounts/users'
import { SENDS } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { charge, dailyWait } from '~/db/ledger'
import { actionMail, otherAddressMail } from '~/delivery/templates/codes'
import { displayAddress } from '~/input/address'
import type { Issued } from '~/verification/rows'
import { isAddressSettled } from '../rules/settled'
import type { Services, Visitor } from '../services'
import { checkSignedIn, findSession } from '../session'
import type { Story } from '../story'
import { resumeUrlOf, waitingIn } from '../codes/submission'

const wordsOf = (issued: Issued): string | undefined => waitingIn(issued)?.action

async function checkSameSession(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<Refusal | undefined> {
  const session = issued.browser === visitor.browser && (await findSession(app, tx, visitor))
  return session && session.id === waitingIn(issued)?.sessionId
    ? undefined
    : refuse('other-session')
}

/** In another browser, the link only approves. The code page that asked then goes on by itself. */
const accept: Story['accept'] = (_app, _tx, issued, { browser }) => {
  const next = issued.browser === browser && resumeUrlOf({ ...issued, state: 'spent' })
  return Promise.resolve({ ok: true, next: next || '', reload: true })
}

export const action: Story = {
  asksFirst: true,
  wordsOf,
  checkVisitor: checkSameSession,
  accept,

  async subjectOf(app, tx, target, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return owner
    if (owner.user.email !== target) return refuse('ended')
    return (await isAddressSettled(tx, owner.user)) ? owner.user.id : refuse('address-unsettled')
  },

  compose: (_app, _tx, issued, details, brand) =>
    actionMail(brand, { ...details, action: wordsOf(issued) }),
}

export const otherAddress: Story = {
  asksFirst: true,
  wordsOf,
  accept,

  // The inbox may be a colleague's.
  checkVisitor: (app, tx, issued, visitor) =>
    issued.browser === visitor.browser
      ? checkSameSession(app, tx, issued, visitor)
      : Promise.resolve(undefined),

  async subjectOf(app, tx, _target, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return owner
    const waitMs = await dailyWait(tx, `address:${owner.user.id}`, SENDS.otherAddressesPerDay)
    return waitMs ? refuse('send-budget', { waitMs }) : owner.user.id
  },

  async compose(_app, tx, issued, details, brand) {
    await charge(tx, `address:${issued.subject}`)
    const asker = displayAddress((await findUser(tx, { id: issued.subject }))?.email ?? '')
    return otherAddressMail(brand, { ...details, action: wordsOf(issued), asker })
  },
}
