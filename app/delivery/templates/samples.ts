import { DAY, fromNow, MINUTE, utc } from '~/base/time'
import type { Letter } from '../outbox'
import { accountExistsMail, addressHeldMail, addressTakenMail, noAccountMail } from './answers'
import { changeEmailMail, phoneText, resetMail, signInMail, signupMail } from './codes'
import type { Brand } from './layout'
import { accountDeletedMail, emailChangedMail, noticeKinds, noticeMail, testMail } from './notices'

/** Every template, filled with values that work nowhere, for the local inbox to preview. */
export function sampleLetters(brand: Brand): Letter[] {
  const link = `${brand.url}/link/${'sample'.padEnd(32, 'x')}`
  const details = (minutes: number) => ({ code: '012345', link, lifetimeMs: minutes * MINUTE })
  const asked = { target: 'ada@example.com', redirectTo: null }
  const by = 'Firefox on Linux'
  return [
    signupMail(brand, details(30)),
    signInMail(brand, details(10)),
    resetMail(brand, details(10)),
    changeEmailMail(brand, details(30)),
    phoneText(brand, details(30)),
    accountExistsMail(brand, asked),
    noAccountMail(brand, asked),
    addressTakenMail(brand, asked),
    addressHeldMail(brand, utc(fromNow(7 * DAY))),
    emailChangedMail(brand, { newAddress: 'ada@example.org', link, lifetimeMs: 7 * DAY, by }),
    ...noticeKinds.map((kind) => noticeMail(brand, kind, by)),
    accountDeletedMail(brand, by),
    testMail(brand),
  ]
}
