// Chooses the mail that answers a request for a code.
import { languageAt } from '~/accounts/users'
import type { NewMessage } from '~/delivery/outbox'
import {
  accountExistsMail,
  addressHeldMail,
  noAccountClosedMail,
  noAccountMail,
  notInvitedMail,
  passkeysOnlyMail,
  takeBackMail,
} from '~/delivery/templates/answers'
import { signInMail, signupMail, type CodeMessage } from '~/delivery/templates/codes'
import { invitedAgainMail, type InvitationLink } from '~/delivery/templates/invitation'
import type { Brand } from '~/delivery/templates/layout'
import type { Issued } from '~/verification/rows'
import { addressStatus } from '../rules/address-status'
import { isPasskeysOnly } from '../rules/passkeys-only'
import { checkCanSignUp } from '../rules/signup-policy'
import type { Compose } from '../story'

/** Answers a sign-in or a reset: with `codeMail` if the address has an account, or else with the reason. */
export function composeForAccount(codeMail: CodeMessage): Compose {
  return async (app, tx, issued, details, brand) => {
    // Every address gets these queries and two emails, so the time taken does not reveal an account.
    const closed = await checkCanSignUp(app, tx, issued.target)
    const takesNoCode = await isPasskeysOnly(app, tx, { email: issued.target })
    const withoutCode = takesNoCode
      ? passkeysOnlyMail(brand, issued, details)
      : closed
        ? noAccountClosedMail(brand)
        : (invitedAgainMail(brand, details) ?? noAccountMail(brand, issued, details.invitations))
    const language = (await languageAt(tx, issued.target)) ?? brand.t?.language
    const withCode = codeMail(brand, { ...details, owner: app.languages.translator(language) })
    if (issued.subject) return takesNoCode ? withoutCode : withCode
    return details.takeBack ? takeBackMail(brand, details.takeBack) : withoutCode
  }
}

/**
 * Answers a signup or a change of address: with `codeMail` if the address is free, or else with the
 * reason.
 */
export function composeForNewAddress(
  codeMail: CodeMessage,
  takenMail: (brand: Brand, issued: Issued, invitations?: InvitationLink[]) => NewMessage,
): Compose {
  return async (_app, tx, issued, details, brand) => {
    const status = await addressStatus(tx, issued.target, issued.subject)
    // Both are made for every address, so that the time taken does not reveal an account.
    const taken = takenMail(brand, issued, details.invitations)
    const withCode = codeMail(brand, details)
    if (status === 'free') return withCode
    return status === 'held' && details.takeBack ? addressHeldMail(brand, details.takeBack) : taken
  }
}

const composeForWelcome = composeForNewAddress(signupMail, accountExistsMail)

const composeForUninvited = composeForNewAddress(notInvitedMail, accountExistsMail)

export const composeSignup: Compose = async (app, tx, issued, details, brand) => {
  const uninvited = await checkCanSignUp(app, tx, issued.target)
  return (uninvited ? composeForUninvited : composeForWelcome)(app, tx, issued, details, brand)
}

export const composeSignIn: Compose = composeForAccount(signInMail)
