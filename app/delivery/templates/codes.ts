// The messages that carry a code.
import { formatSpan, formatUtc } from '~/i18n/formats'
import { sentences, type Translator } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { fitsTwoSegments, plainSms } from '../sms-length'
import { invitationBlocks, type InvitationLink } from './invitation'
import { mail, translatorOf, type Brand } from './layout'
import { reminderBlocks, type TakeBackLink } from './take-back-link'

export interface CodeDetails {
  code: string
  /** The API's mail has one only if the call asks for it. */
  link?: string
  /** What is left of the code's life. */
  lifetimeMs: number
  /** The browser that asked, such as "Firefox on Linux". There is none if an app asked. */
  device?: string
  /** The name of the API key that asked. */
  client?: string
  /** What a team's own route or an app wants confirmed, on one line. */
  action?: string
  /** The address of the account that asked, in a mail to another. */
  asker?: string
  /** Speaks the account's language. Whoever asks chooses the mail's, so the warning is in both. */
  owner?: Translator
  /** Set while this address can take an account back. */
  takeBack?: TakeBackLink
  invitations?: InvitationLink[]
  /** The host that a text binds its code to, if not ours. Empty for none. */
  smsHost?: string | null
}

export type CodeMessage = (brand: Brand, details: CodeDetails) => NewMessage

type Template = 'signup' | 'sign-in' | 'reset' | 'change-email' | 'action' | 'api'

/** What a team's route or an app wants confirmed. */
function aboutOf(
  t: Translator,
  { asker, action }: CodeDetails,
  template: Template,
): string | undefined {
  if (!action) return undefined
  if (asker) return t('mail.address.why', { email: asker, action })
  return t(template === 'api' ? 'mail.api.for' : 'mail.action.why', { action })
}

/**
 * The warning comes before the code, for a reader who has a caller waiting for it. A locked phone
 * shows the subject and the preheader, so neither has the code.
 */
function codeMail(brand: Brand, details: CodeDetails, template: Template): NewMessage {
  const { code, link, lifetimeMs, device, client, owner, takeBack, invitations } = details
  const t = translatorOf(brand)
  const warningIn = (t: Translator) =>
    sentences(t(`mail.${template}.risk`), t('mail.code.keepSecret'))
  const warnings = new Set([warningIn(owner ?? t), warningIn(t)])
  const about = aboutOf(t, details, template)
  const date = formatUtc(t, new Date())
  const asked = device
    ? t('mail.code.askedIn', { device, date })
    : t('mail.code.askedByApp', { client: client ?? brand.name, date })
  const message = mail(brand, {
    template,
    subject: t(`mail.${template}.subject`),
    preheader: warningIn(owner ?? t),
    heading: t(`mail.${template}.heading`),
    blocks: [
      ...[...warnings].map((warning) => ({ warning })),
      ...(about ? [about] : []),
      { code },
      ...(link ? [{ button: t(`mail.${template}.button`), url: link }] : []),
      { small: sentences(asked, t('mail.code.expiry', formatSpan(t, lifetimeMs, Math.round))) },
      {
        small: sentences(
          template !== 'action' && t('mail.ignore'),
          link && t(`mail.${template}.ifNotYou`),
        ),
      },
      ...reminderBlocks(t, takeBack),
      ...invitationBlocks(t, invitations),
    ],
  })
  return { ...message, hasCode: true }
}

function mailOf(template: Template): CodeMessage {
  return (brand, details) => codeMail(brand, details, template)
}

export const signupMail = mailOf('signup')
export const signInMail = mailOf('sign-in')
export const resetMail = mailOf('reset')
export const changeEmailMail = mailOf('change-email')
export const actionMail = mailOf('action')
export const apiMail = mailOf('api')

export function otherAddressMail(brand: Brand, details: CodeDetails): NewMessage {
  return { ...apiMail(brand, details), template: 'address' }
}

/**
 * The last line binds the code to a site, so that phones offer it there and nowhere else.
 * With a long name or host, the text gets shorter until it fits.
 */
function codeText(
  brand: Brand,
  { code, lifetimeMs, smsHost }: CodeDetails,
  template: 'phone' | 'api-text',
): NewMessage {
  const t = translatorOf(brand)
  const values = { code, ...formatSpan(t, lifetimeMs, Math.round) }
  const host = smsHost ?? new URL(brand.url).hostname
  const binding = host && `@${host} #${code}`
  const texts = [
    t(template === 'phone' ? 'sms.code' : 'sms.api', values),
    t('sms.short', values),
    code,
  ].map((words) => `${plainSms(words)}\n\n${binding}`.trimEnd())
  const text = texts.find(fitsTwoSegments) ?? binding
  return { template, channel: 'sms', subject: 'Text message', text, html: '', hasCode: true }
}

export function phoneText(brand: Brand, details: CodeDetails): NewMessage {
  return codeText(brand, details, 'phone')
}

export function apiText(brand: Brand, details: CodeDetails): NewMessage {
  return codeText(brand, details, 'api-text')
}
