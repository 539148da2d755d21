import type { FieldValues } from '~/base/config'
import type { Refusal } from '~/base/outcome'
import { until } from '~/base/time'
import type { Tx } from '~/db/database'
import type { NewMessage } from '~/delivery/outbox'
import type { CodeDetails } from '~/delivery/templates/codes'
import type { Brand } from '~/delivery/templates/layout'
import type { Secrets } from '~/verification/issuer'
import type { PurposeName } from '~/verification/purposes'
import type { Issued } from '~/verification/rows'
import type { Services, Step, Visitor } from './services'

export type { PurposeName }

declare module './services' {
  interface Services {
    stories: Record<PurposeName, Story>
  }
}

/** The handlers for one purpose: which mail to send, and what a right code does. See `stories.ts`. */
export interface Story {
  /** The page where one asks for a new code, if one can. */
  startsAt?: string
  /** Set if an outside identity waits in the browser that asks, to be linked afterwards. */
  linksIdentity?: boolean
  /** Set if its link needs no button, since `checkVisitor` admits only the right browser. */
  opensAtOnce?: boolean
  /** Set if its link waits for a press even in the browser that asked, since it may do harm. */
  asksFirst?: boolean

  /** What the team's own code says that the request is for. Pages show it. */
  wordsOf?(issued: Issued, language: string): string | undefined
  /** Who may use the code or the link, where the rule of `forAccount` is not the right one. */
  checkVisitor?(
    app: Services,
    tx: Tx,
    issued: Issued,
    visitor: Visitor,
  ): Promise<Refusal | undefined>

  /** Runs before each message. Returns the id of the account concerned, or refuses. */
  subjectOf?(
    app: Services,
    tx: Tx,
    target: string,
    visitor: Visitor,
  ): Promise<string | null | Refusal>
  /** `brand` has the language of the page that asked. The account's would show that there is one. */
  compose?(
    app: Services,
    tx: Tx,
    issued: Issued,
    details: CodeDetails,
    brand: Brand,
  ): Promise<NewMessage> | NewMessage

  /** The effect of a right code or link. It commits together with the spending. */
  accept?(app: Services, tx: Tx, issued: Issued, visitor: Visitor): Promise<Step>

  /** In place of `accept`, for a proof that leads to the choice of a password. */
  withPassword?: {
    /** Where a typed code leads. A link shows the form itself. */
    page?: string
    /** Set if the form has the user fields too. */
    makesAccount?: boolean
    /** Set if setting a password is the whole purpose, so that it cannot be skipped. */
    neverSkipped?: boolean
    /** Set if `accept` decides when the link is spent. Otherwise it is spent just before. */
    spendsLinkItself?: boolean
    /** What may have changed since the mail was sent, such as the operator's rules. */
    checkAllowed?(app: Services, tx: Tx, target: string): Promise<Refusal | undefined>
    /** A rule beyond the usual ones. */
    checkPassword?: PasswordCheck
    accept(app: Services, tx: Tx, chosen: Chosen, visitor: Visitor): Promise<Step>
  }
}

export type PasswordCheck = (
  app: Services,
  proved: Pick<Issued, 'subject' | 'target'>,
  password: string,
) => Promise<Refusal | undefined>

export type Compose = NonNullable<Story['compose']>

export interface Chosen extends Pick<
  Issued,
  'target' | 'subject' | 'redirectTo' | 'details' | 'byLink'
> {
  /** Null where the settings let the person go without a password. */
  passwordHash: string | null
  name: string | null
  fields: FieldValues
  /** The keys of the ways in that a take-back is not to restore. */
  leftOut?: string[]
  /** Of the link, or after a typed code of the grant. */
  id: string
}

export function linkPath(token: string): string {
  return `/link/${token}`
}

export function codeDetails(
  app: Services,
  issued: Issued,
  { code, token }: Secrets,
): CodeDetails & { link: string } {
  return { code, link: app.site.url + linkPath(token), lifetimeMs: until(issued.expiresAt) }
}
