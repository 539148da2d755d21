import { until } from '~/base/time'
import { formatSpan } from '~/i18n/formats'
import { sentences, type Translator } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { headedBy, mail, translatorOf, type Block, type Brand } from './layout'

export interface InvitationLink {
  id: string
  url: string
  expiresAt: Date
  /** A plain one only lets an address sign up. The operator's others have groups or a destination. */
  kind: 'plain' | 'operator' | 'team'
}

/** For a mail that an invited address has asked for, in case the invitation's own was lost. */
export function invitationBlocks(t: Translator, invitations: InvitationLink[] = []): Block[] {
  return invitations.map(({ url }) => ({ link: t('mail.invitation.again'), url }))
}

/** In place of a code, if the address has one of the operator's invitations with groups or a destination. */
export function invitedAgainMail(
  brand: Brand,
  { invitations = [] }: { invitations?: InvitationLink[] },
): NewMessage | undefined {
  const first = invitations.find(({ kind }) => kind === 'operator')
  if (!first) return undefined
  const t = translatorOf(brand)
  const lifetime = formatSpan(t, until(first.expiresAt), Math.round)
  return mail(brand, {
    ...headedBy(t, 'invitation', lifetime),
    template: 'invited',
    blocks: [
      t('mail.invitation.noCode'),
      { button: t('mail.invitation.button'), url: first.url },
      { small: t('mail.invitation.expiry', lifetime) },
      ...invitationBlocks(
        t,
        invitations.filter((other) => other !== first),
      ),
      { small: t('mail.ignore') },
    ],
  })
}

export function invitationMail(brand: Brand, url: string, expiresAt: Date): NewMessage {
  const t = translatorOf(brand)
  const lifetime = formatSpan(t, until(expiresAt), Math.round)
  return mail(brand, {
    ...headedBy(t, 'invitation', lifetime),
    blocks: [
      t('mail.invitation.body'),
      { button: t('mail.invitation.button'), url },
      { small: t('mail.invitation.expiry', lifetime) },
      { small: sentences(t('mail.ignore'), t('mail.signup.ifNotYou')) },
    ],
  })
}

/** From a team's own route. It reads the same whether or not the address has an account. */
export function ownInvitationMail(
  brand: Brand,
  url: string,
  expiresAt: Date,
  message?: string,
): NewMessage {
  const t = translatorOf(brand)
  const lifetime = formatSpan(t, until(expiresAt), Math.round)
  const body = message ?? t('mail.invitation.ownBody')
  return mail(brand, {
    ...headedBy(t, 'invitation', lifetime),
    preheader: body,
    blocks: [
      body,
      { button: t('mail.invitation.button'), url },
      { small: t('mail.invitation.ownExpiry', lifetime) },
      { small: t('mail.ignore') },
    ],
  })
}
