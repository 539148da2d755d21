// A lost notice loses nothing: while an address has an open link, the mails that it asks for carry
// that link again, and so do the password and second-factor pages that follow a proof of its inbox.
import { refuse } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { Letter } from '~/delivery/outbox'
import { addressHeldMail, noAccountClosedMail, noAccountMail } from '~/delivery/templates/answers'
import { takeBackMail, type CodeDetails } from '~/delivery/templates/codes'
import type { Brand } from '~/delivery/templates/layout'
import { describeActivity } from '~/i18n/descriptions'
import type { Translator } from '~/i18n/translator'
import type { Issued } from '~/verification/rows'
import { checkCanSignUp } from '../joining/signup-policy'
import type { Services, Step } from '../services'
import type { Compose } from '../story'
import { addressStatus } from './address-status'
import { findLinkFor, revealLink } from './links'

type CodeMail = (brand: Brand, details: CodeDetails) => Letter

/** What a page shows of an open link. */
export interface Offer {
  path: string
  change: string
  changedAt: Date
}

/** Only for a visitor who has proved the inbox of `email`. */
export async function findOffer(
  app: Services,
  tx: Tx,
  email: string,
  t: Translator,
): Promise<Offer | undefined> {
  const link = await findLinkFor(app, tx, email)
  return (
    link && { path: link.path, change: describeActivity(t, link.change), changedAt: link.changedAt }
  )
}

/** For a sign-in or a reset: `codeMail` if the address has an account, else whatever is true of it. */
export function composeForAccount(codeMail: CodeMail): Compose {
  return async (app, tx, issued, details, brand) => {
    const takeBack = await findLinkFor(app, tx, issued.target)
    // Every address gets this query and both emails, so the time taken does not reveal an account.
    const closed = await checkCanSignUp(app, tx, issued.target)
    const noAccount = closed ? noAccountClosedMail(brand) : noAccountMail(brand, issued)
    const withCode = codeMail(brand, { ...details, takeBack })
    if (issued.subject) return withCode
    return takeBack ? takeBackMail(brand, details, takeBack) : noAccount
  }
}

/** For a signup or a change of address: `codeMail` if the address is free, else why it is not. */
export function composeForNewAddress(
  codeMail: CodeMail,
  takenMail: (brand: Brand, issued: Issued) => Letter,
): Compose {
  return async (app, tx, issued, details, brand) => {
    const status = await addressStatus(tx, issued.target, issued.subject)
    const open = status.state === 'taken' ? undefined : status.takeBack
    const takeBack = open && (await revealLink(app, tx, open))
    // Both are made for every address, so that the time taken does not reveal an account.
    const [taken, withCode] = [takenMail(brand, issued), codeMail(brand, { ...details, takeBack })]
    if (status.state === 'taken') return taken
    return takeBack && status.state === 'held' ? addressHeldMail(brand, takeBack) : withCode
  }
}

/** Where the right code leads when its address has no account any more. */
export async function goToTakeBack(app: Services, tx: Tx, { target }: Issued): Promise<Step> {
  const link = await findLinkFor(app, tx, target)
  return link ? { ok: true, next: link.path } : refuse('ended')
}
