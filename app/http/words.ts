// The one place where a refusal becomes a sentence, a status and a field to point at.
import type { Reason, Refusal } from '~/base/outcome'
import { counted, duration } from '~/base/time'

interface Facts {
  count: number
  detail: string
  wait: string
}

type Words = [field: string | null, sentence: string | ((facts: Facts) => string), status?: number]

const words: Record<Reason, Words> = {
  'address-empty': ['email', 'Enter your email address.'],
  'address-several': ['email', 'Enter one address only. This has more than one @.'],
  'address-line-break': ['email', 'The address has a line break in it. Enter it on one line.'],
  'address-space': ['email', 'The address has a space in it. Remove the space.'],
  'address-no-at': ['email', 'The address needs an @, as in name@example.com.'],
  'address-no-name': ['email', 'The part before the @ is missing.'],
  'address-comma': ['email', 'The address has a comma in it. Did you mean a dot?'],
  'address-no-ending': ['email', 'The domain after the @ is missing its ending, such as .com.'],
  'address-dots': [
    'email',
    'The address has a dot too many: at its start or end, next to the @, or two in a row.',
  ],
  'address-character': [
    'email',
    ({ detail }) => `The character “${detail}” cannot be at that place in an email address.`,
  ],
  'address-domain': [
    'email',
    ({ detail }) => `“${detail}” is not a valid domain. Check the part after the @.`,
  ],
  'address-too-long': [
    'email',
    ({ count }) => `The address is too long: at most ${count} characters, 64 of them before the @.`,
  ],
  'address-accent': [
    'email',
    ({ detail }) =>
      `Our mail provider cannot deliver to an address with “${detail}” before the @. Use a spelling without it, or another address.`,
  ],
  'address-not-allowed': ['email', ({ detail }) => `Only addresses at ${detail} can be used here.`],
  'address-throwaway': [
    'email',
    'Throwaway addresses cannot be used here. Use one that you will keep.',
  ],
  'address-unchanged': ['email', 'That is your address already.'],
  'address-mismatch': ['email', 'That address does not match. Check it and try again.'],
  'address-taken': [null, 'This address has been taken by an account in the meantime.', 409],
  'name-too-long': ['name', ({ count }) => `The name is too long: at most ${count} characters.`],
  'phone-invalid': [
    'phone',
    'That is not a mobile number we can text. Check the digits and the country code.',
  ],
  'phone-needs-country': ['phone', 'Start with + and the country code, as in +44.'],
  'phone-country': [
    'phone',
    ({ detail }) => `We cannot text that country. Numbers in these can be used: ${detail}.`,
  ],
  'phone-budget': [
    null,
    ({ wait }) => `That is all the text messages we can send today. Try again in ${wait}.`,
    429,
  ],
  'password-empty': ['password', 'Enter a password.'],
  'password-short': [
    'password',
    ({ count }) => `That is too short. Use at least ${count} characters.`,
  ],
  'password-long': [
    'password',
    ({ count }) => `That is too long. Use at most ${count} characters.`,
  ],
  'password-common': [
    'password',
    'That password is too common or too easy to guess. A few unrelated words work well.',
  ],
  'password-personal': [
    'password',
    ({ detail }) =>
      `That password is mostly your email address or the name “${detail}”, which anyone would try first.`,
  ],
  'password-breached': ['password', 'That password has appeared in a data breach. Choose another.'],
  'password-wrong': ['password', 'Wrong email address or password.'],
  'password-slowed': [
    null,
    ({ wait }) =>
      `Too many wrong passwords for this address. Try again in ${wait}, or use a sign-in link or a password reset, which work now.`,
    429,
  ],
  'current-password-wrong': ['currentPassword', 'That is not your current password.'],
  'code-shape': ['code', ({ count }) => `Enter all ${count} digits of the code, and nothing else.`],
  'code-wrong': [
    'code',
    ({ count }) => `That code is not right. ${counted(count, 'try', 'tries')} left.`,
  ],
  'code-locked': [null, 'This code is locked after too many wrong tries. Ask for a new one.'],
  'code-too-short': [
    null,
    'After too many wrong tries at this address, six-digit codes are no longer checked. Ask for a new, longer code.',
  ],
  'codes-paused': [
    null,
    ({ wait }) =>
      `After too many wrong tries at this address, typed codes are not checked for the next ${wait}.`,
  ],
  'factor-shape': ['code', 'Enter the 6 digits from your app, or a whole recovery code.'],
  'factor-wrong': ['code', 'That code is not right. Enter the one your app shows now.'],
  'factor-reused': [
    'code',
    'That code has already been used. Wait for your app to show the next one.',
  ],
  'factor-clock': [
    'code',
    'That code is for another time: the clock of your device is off. Set it to update automatically, then try again.',
  ],
  'factor-slowed': [
    null,
    ({ wait }) =>
      `Too many wrong codes. Try again in ${wait}, or use a recovery code, which works now.`,
    429,
  ],
  'factor-slowed-after-password': [
    null,
    ({ wait }) =>
      `Too many wrong codes after the password. Try again in ${wait}, or use a recovery code, which works now. Tries after a sign-in link or a password reset are counted separately.`,
    429,
  ],
  'recovery-code-wrong': ['code', 'That recovery code is not right, or has already been used.'],
  'passkey-refused': [null, 'The passkey could not be checked, or took too long. Try again.'],
  'passkey-unknown': [null, 'That passkey is not known here. It may have been removed.'],
  'passkey-limit': [
    null,
    ({ count }) => `An account can have ${count} passkeys. Remove one first.`,
  ],
  unknown: [null, 'We have no such request from this browser. Start again.', 404],
  expired: [null, 'This has expired. Start again to get a new code.', 410],
  used: [null, 'This code or its link has already been used.', 410],
  ended: [
    null,
    'This code is no longer valid, because another one was used or the account has changed. Ask for a new one.',
    410,
  ],
  'resend-too-soon': [
    null,
    ({ wait }) => `We have only just sent it. You can ask again in ${wait}.`,
    429,
  ],
  'inbox-full': [
    null,
    ({ wait }) =>
      `Messages we sent earlier are already in your inbox, and the link or code in the newest still works. Use that, and look in spam too. We can send another within ${wait}.`,
    429,
  ],
  'messages-on-the-way': [
    null,
    ({ wait }) =>
      `The messages asked for earlier have not been delivered yet, so we are not adding another. Use the first that arrives, or ask again within ${wait}.`,
    429,
  ],
  'email-change-budget': [
    null,
    ({ wait }) => `That is all the address changes we can send today. Try again in ${wait}.`,
    429,
  ],
  disabled: [null, 'This account is disabled. Ask the people who run this site.', 403],
  'other-account': [
    null,
    'This was asked for by another account than the one you are signed in to.',
    403,
  ],
  'signed-out': [null, 'Sign in first.', 401],
  'confirm-first': [null, 'Confirm that it is you first. Reload this page to do so.', 401],
  busy: [
    null,
    'We are very busy just now, and nothing was changed. Try again in a few seconds.',
    503,
  ],
}

export function describe({ reason, count = 0, detail = '', waitMs = 0 }: Refusal): {
  field: string | null
  text: string
  status: number
} {
  const [field, sentence, status = 400] = words[reason]
  const text =
    typeof sentence === 'string' ? sentence : sentence({ count, detail, wait: duration(waitMs) })
  return { field, text, status }
}

export const UNAVAILABLE = 'We cannot reach our database just now. Try again in a moment.'
