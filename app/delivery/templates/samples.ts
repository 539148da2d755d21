import { DAY, fromNow, MINUTE } from '~/base/time'
import type { NewMessage } from '../outbox'
import {
  accountExistsMail,
  addressHeldMail,
  addressTakenMail,
  noAccountClosedMail,
  noAccountMail,
  notInvitedMail,
  passkeysOnlyMail,
  takeBackMail,
} from './answers'
import {
  actionMail,
  apiMail,
  changeEmailMail,
  otherAddressMail,
  phoneText,
  resetMail,
  signInMail,
  signupMail,
  type CodeDetails,
} from './codes'
import { consoleLinkMail } from './console-link'
import { invitationMail, invitedAgainMail, ownInvitationMail } from './invitation'
import { translatorOf, type Brand } from './layout'
import {
  accountDeletedMail,
  leftAddressMail,
  noticeKinds,
  noticeMail,
  testMail,
  type NoticeKind,
} from './notices'
import { recoveredElsewhereMail, recoveredMail } from './recovery'
import type { TakeBackLink } from './take-back-link'

const LINKED = { provider: 'Google', label: 'ada@example.org' }

function sampleDevice(brand: Brand): string {
  return translatorOf(brand)('device.browserOnSystem', { browser: 'Firefox', system: 'Linux' })
}

function sampleUrl(brand: Brand): string {
  return `${brand.url}/link/${'sample'.padEnd(32, 'x')}`
}

function sampleCode(brand: Brand, minutes: number): CodeDetails & { link: string } {
  const device = sampleDevice(brand)
  return { code: '012345', link: sampleUrl(brand), lifetimeMs: minutes * MINUTE, device }
}

function sampleLink(brand: Brand, change = 'email-changed'): TakeBackLink {
  return { url: sampleUrl(brand), change, changedAt: new Date(), expiresAt: fromNow(7 * DAY) }
}

function sampleNotice(brand: Brand, kind: NoticeKind): NewMessage {
  // Without a link the sample would advise a password reset, which such an account is never offered.
  const takeBack = kind === 'passkeys-only-on' ? sampleLink(brand, kind) : undefined
  return noticeMail(brand, kind, sampleDevice(brand), { takeBack, linked: LINKED })
}

/** The templates in their usual form, filled with values that work nowhere, for the local inbox. */
export function sampleLetters(brand: Brand): NewMessage[] {
  const by = sampleDevice(brand)
  const asked = { target: 'ada@example.com', redirectTo: null }
  return [
    signupMail(brand, sampleCode(brand, 30)),
    signInMail(brand, sampleCode(brand, 10)),
    resetMail(brand, sampleCode(brand, 10)),
    changeEmailMail(brand, sampleCode(brand, 30)),
    phoneText(brand, sampleCode(brand, 30)),
    invitationMail(brand, sampleUrl(brand), fromNow(7 * DAY)),
    notInvitedMail(brand),
    accountExistsMail(brand, asked),
    noAccountMail(brand, asked),
    addressTakenMail(brand, asked),
    passkeysOnlyMail(brand, asked),
    addressHeldMail(brand, sampleLink(brand)),
    leftAddressMail(brand, 'email-changed', by, 'ada@example.org', sampleLink(brand)),
    ...noticeKinds.map((kind) => sampleNotice(brand, kind)),
    accountDeletedMail(brand, by),
    leftAddressMail(brand, 'account-returned', by, 'ada@example.org'),
    recoveredMail(brand, sampleCode(brand, 10)),
    recoveredElsewhereMail(brand, translatorOf(brand)('device.administrator')),
    consoleLinkMail(brand, sampleCode(brand, 10)),
    testMail(brand),
  ]
}

/** What is sent only sometimes: with a take-back link or passkeys, without open signup, for the API. */
export function sampleVariants(brand: Brand): NewMessage[] {
  const by = sampleDevice(brand)
  const takeBack = sampleLink(brand, 'authenticator-added')
  const action = translatorOf(brand)('title.export')
  const invitation = {
    id: '',
    url: sampleUrl(brand),
    expiresAt: fromNow(DAY),
    kind: 'operator',
  } as const
  const deleted = sampleLink(brand, 'deleted')
  return [
    takeBackMail(brand, sampleLink(brand)),
    resetMail(brand, { ...sampleCode(brand, 10), takeBack }),
    passkeysOnlyMail(brand, { target: 'ada@example.com', redirectTo: null }, { takeBack }),
    noticeMail(brand, 'authenticator-added', by, { takeBack, codesRole: 'second-factor' }),
    noticeMail(brand, 'passkey-removed', by, { earlierLink: takeBack }),
    noticeMail(brand, 'password-changed', by, { hasOtherWaysIn: true }),
    noticeMail(brand, 'provider-linked', by, { linked: LINKED, takeBack }),
    noticeMail(brand, 'moved-again', by, { takeBack: sampleLink(brand) }),
    accountDeletedMail(brand, by, deleted),
    noAccountClosedMail(brand),
    apiMail(brand, { ...sampleCode(brand, 30), device: undefined, link: undefined }),
    leftAddressMail(brand, 'account-returned', by, 'ada@example.org', sampleLink(brand)),
    actionMail(brand, { ...sampleCode(brand, 10), action }),
    otherAddressMail(brand, { ...sampleCode(brand, 30), action, asker: 'ada@example.org' }),
    ownInvitationMail(brand, sampleUrl(brand), fromNow(7 * DAY)),
    noAccountMail(brand, { target: 'ada@example.com', redirectTo: null }, [invitation]),
    invitedAgainMail(brand, { invitations: [invitation] }) ?? [],
  ].flat()
}
