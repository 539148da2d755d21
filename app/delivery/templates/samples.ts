import { DAY, fromNow, MINUTE } from '~/base/time'
import type { Letter } from '../outbox'
import { accountExistsMail, addressHeldMail, addressTakenMail, noAccountMail } from './answers'
import {
  changeEmailMail,
  phoneText,
  resetMail,
  signInMail,
  signupMail,
  takeBackMail,
  type CodeDetails,
} from './codes'
import type { Brand } from './layout'
import { accountDeletedMail, emailChangedMail, noticeKinds, noticeMail, testMail } from './notices'
import { accountReturnedMail, recoveredElsewhereMail, recoveredMail } from './recovery'
import type { TakeBackLink } from './take-back-link'

const BY = 'Firefox on Linux'

function sampleUrl(brand: Brand): string {
  return `${brand.url}/link/${'sample'.padEnd(32, 'x')}`
}

function sampleCode(brand: Brand, minutes: number): CodeDetails {
  return { code: '012345', link: sampleUrl(brand), lifetimeMs: minutes * MINUTE }
}

function sampleLink(brand: Brand, change = 'Email address changed'): TakeBackLink {
  return { url: sampleUrl(brand), change, changedAt: new Date(), expiresAt: fromNow(7 * DAY) }
}

/** The templates in their usual form, filled with values that work nowhere, for the local inbox. */
export function sampleLetters(brand: Brand): Letter[] {
  const asked = { target: 'ada@example.com', redirectTo: null }
  return [
    signupMail(brand, sampleCode(brand, 30)),
    signInMail(brand, sampleCode(brand, 10)),
    resetMail(brand, sampleCode(brand, 10)),
    changeEmailMail(brand, sampleCode(brand, 30)),
    phoneText(brand, sampleCode(brand, 30)),
    accountExistsMail(brand, asked),
    noAccountMail(brand, asked),
    addressTakenMail(brand, asked),
    addressHeldMail(brand, sampleLink(brand)),
    emailChangedMail(brand, BY, 'ada@example.org', sampleLink(brand)),
    ...noticeKinds.map((kind) => noticeMail(brand, kind, BY)),
    accountDeletedMail(brand, BY),
    accountReturnedMail(brand, BY, 'ada@example.org'),
    recoveredMail(brand, sampleCode(brand, 10)),
    recoveredElsewhereMail(brand, 'An administrator'),
    testMail(brand),
  ]
}

/** What is sent instead while a take-back link is open, or when the account has passkeys. */
export function sampleVariants(brand: Brand): Letter[] {
  const passkeys = [{ name: 'Work laptop', createdAt: new Date() }]
  const takeBack = sampleLink(brand, 'Authenticator app set up')
  const deleted = sampleLink(brand, 'Account deleted')
  return [
    takeBackMail(brand, sampleCode(brand, 10), sampleLink(brand)),
    resetMail(brand, { ...sampleCode(brand, 10), takeBack }),
    signupMail(brand, { ...sampleCode(brand, 30), takeBack: deleted }),
    noticeMail(brand, 'authenticator-added', BY, { takeBack }),
    noticeMail(brand, 'password-changed', BY, { passkeys }),
    accountDeletedMail(brand, BY, deleted),
    accountReturnedMail(brand, BY, 'ada@example.org', sampleLink(brand)),
  ]
}
