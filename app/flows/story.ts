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

  /** Returns the team's own words for what the request is about. Pages show them. */
  wordsOf?(issued: Issued, language: string): string | undefined
  /** Decides who may use the code or the link, in place of the rule of `forAccount`. */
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
  /** Writes the mail. `brand` has the page's language, since the account's would reveal the account. */
  compose?(
    app: Services,
    tx: Tx,
    issued: Issued,
    details: CodeDetails,
    brand: Brand,
  ): Promise<NewMessage> | NewMessage

  /** Does what a right code or link is for, in the transaction that spends it. */
  accept?(app: Services, tx: Tx, issued: Issued, visitor: Visitor): Promise<Step>

  /** Replaces `accept` if a right code or link leads to choosing a password. */
  withPassword?: {
    /** A typed code leads to this page. A link shows the form itself. */
    page?: string
    /** Set if the form has the user fields too. */
    makesAccount?: boolean
    /** Set if setting a password is the whole purpose, so that it cannot be skipped. */
    neverSkipped?: boolean
    /** Set if `accept` decides when the link is spent. Otherwise it is spent just before. */
    spendsLinkItself?: boolean
    /** Checks what may have changed since the mail was sent, such as the operator's rules. */
    checkAllowed?(app: Services, tx: Tx, target: string): Promise<Refusal | undefined>
    /** Checks the password against one more rule. */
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
  /** The id of the link, or after a typed code that of the grant. */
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
