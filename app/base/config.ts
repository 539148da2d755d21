// The shape of a team's configuration module. It is part of the package's public types, so it
// imports nothing. docs/own-routes.md is the guide.

/** The same in every language, or by language: `{ en: 'Company', de: 'Firma' }`. */
export type Text = string | Readonly<Record<string, string>>

interface AnyField {
  label: Text
  /** Shown under it. */
  hint?: Text
  /** A checkbox or a consent must then be ticked. */
  required?: boolean
  /** Puts it into ID tokens and userinfo, under its name. */
  claim?: boolean
}

interface PlainField extends AnyField {
  /** With `operator`, the person sees it and cannot change it. The default is `person`. */
  setBy?: 'person' | 'operator'
}

export interface TextField extends PlainField {
  type: 'text'
  /** The default is 200 characters, and the most is 1,000. */
  maxLength?: number
}

export interface ChoiceField extends PlainField {
  type: 'choice'
  /** The values, or each value with its label. */
  options: readonly string[] | Readonly<Record<string, Text>>
}

export interface CheckboxField extends PlainField {
  type: 'checkbox'
}

export interface ConsentField extends AnyField {
  type: 'consent'
  /** Change it, and everybody is asked again at their next sign-in. */
  version: string
  /** The page with what is consented to. */
  url?: Text
  setBy?: 'person'
}

export type UserField = TextField | ChoiceField | CheckboxField | ConsentField
export type UserFields = Readonly<Record<string, UserField>>

export interface Consent {
  version: string
  /** In ISO 8601. */
  acceptedAt: string
}

interface ValueByType {
  text: string | null
  choice: string | null
  checkbox: boolean
  consent: Consent | null
}

export type FieldValue = ValueByType[UserField['type']]

export type FieldValues<Fields extends UserFields = UserFields> = {
  -readonly [Name in keyof Fields]: ValueByType[Fields[Name]['type']]
}

export interface HookUser<Fields extends UserFields = UserFields> {
  id: string
  email: string
  name: string | null
  language: string | null
  groups: string[]
  fields: FieldValues<Fields>
}

export interface OwnMail {
  /** An email address. */
  to: string
  subject: Text
  /** The default is the subject. */
  heading?: Text
  /** Paragraphs of plain text. */
  body: Text | Text[]
  /** Follows the paragraphs. `url` can be a path on this site. */
  button?: { label: Text; url: string }
  /** The default is that of the account with this address, or else the site's. */
  language?: string | null
}

/** What a hook gets that runs outside any transaction. It may await anything. */
export interface OutsideTransaction<Tx> {
  db: {
    read<T>(work: (tx: Tx) => Promise<T>): Promise<T>
    write<T>(work: (tx: Tx) => Promise<T>): Promise<T>
  }
}

/** What a hook gets that runs in a transaction. It may await nothing else, and can run twice. */
export interface InTransaction<Fields extends UserFields, Tx> {
  tx: Tx
  sendMail(mail: OwnMail): Promise<void>
  /** Sets fields of `user`, as the operator. */
  setFields(values: Partial<FieldValues<Fields>>): Promise<void>
  /** For a call to another service. It runs once, and only if the transaction commits. */
  afterCommit(work: () => unknown): void
}

type Returns<T> = T | void | Promise<T | void>

/** Stops the step. The person reads the sentence. */
export interface HookRefusal {
  refuse: Text
}

interface Visit {
  /** That of the page. */
  language: string
  ip: string
  userAgent: string
}

interface Invited {
  /** Set if the person came by the link of an invitation. `data` is what was passed to `invite`. */
  invitation?: { data: unknown }
}

/** An account has the property `fields` only if the configuration declares some. */
export type WithFields<Fields extends UserFields> = string extends keyof Fields
  ? { fields?: FieldValues }
  : [keyof Fields] extends [never]
    ? { fields?: undefined }
    : { fields: FieldValues<Fields> }

interface AboutUser {
  id: string
  email: string
}

interface AboutVerification {
  id: string
  /** The id of the API key that started it, or `host` for `auth.api`. */
  keyId: string
  to: string
  channel: 'email' | 'sms'
  reference: string | null
}

/** The `data` of each type of event. docs/api.md says when each is sent. */
export interface EventData<Fields extends UserFields = UserFields> {
  'verification.approved': AboutVerification & { approvedBy: 'code' | 'link' }
  'verification.undeliverable': AboutVerification
  'user.created': AboutUser & WithFields<Fields> & { name: string | null }
  'user.updated': AboutUser &
    WithFields<Fields> & { name: string | null; username: string | null; groups: string[] }
  /** `everywhere` is false if the account may still have other sessions. */
  'user.signed_out': AboutUser & { everywhere: boolean }
  'user.email_changed': AboutUser & { previousEmail: string }
  /** Whoever was signed in before may be a thief. It also restores a deleted account. */
  'user.taken_back': AboutUser
  'user.groups_changed': AboutUser & { groups: string[] }
  'user.disabled': AboutUser
  'user.enabled': AboutUser
  /** If it is `restorable`, the event comes again with false once the account is erased. */
  'user.deleted': AboutUser & { restorable: boolean }
}

/** What `onEvent` gets. Test `type`, and `data` has the matching shape. */
export type HookEvent<Fields extends UserFields = UserFields> = {
  [Type in keyof EventData]: {
    /** It is the same on every retry. */
    id: string
    type: Type
    /** When it happened, in ISO 8601. */
    timestamp: string
    data: EventData<Fields>[Type]
  }
}[keyof EventData]

/** Each has five seconds. If one that is part of a step throws or takes longer, the step changes nothing. */
export interface Hooks<Fields extends UserFields, Tx> {
  /** At every new address, once it is proved: after a signup's last form, and before an account moves. */
  beforeSignup?(
    input: OutsideTransaction<Tx> &
      Visit &
      Invited & {
        email: string
        name: string | null
        fields: FieldValues<Fields>
        method: 'email' | 'invitation' | 'provider' | 'email-change'
        /** With `email-change`, the account that would move. It still has its old address. */
        user?: HookUser<Fields>
      },
  ): Returns<HookRefusal>
  afterSignup?(input: InTransaction<Fields, Tx> & Invited & { user: HookUser<Fields> }): unknown
  /** After every factor is passed. It does not run for the session that a signup opens. */
  beforeSignIn?(
    input: OutsideTransaction<Tx> &
      Visit & {
        user: HookUser<Fields>
        method: 'password' | 'email' | 'provider' | 'passkey' | 'recovery-code'
      },
  ): Returns<HookRefusal>
  /** When an invitation of yours is accepted, by a new account or by one that exists. */
  afterInvitation?(
    input: InTransaction<Fields, Tx> & { user: HookUser<Fields>; data: unknown },
  ): unknown
  /** Before an account is erased for good, which can be a week after it was deleted. */
  beforeErase?(input: InTransaction<Fields, Tx> & { user: HookUser<Fields> }): unknown
  /** More claims for ID tokens and userinfo. */
  claims?(
    input: OutsideTransaction<Tx> & { user: HookUser<Fields>; clientId: string },
  ): Returns<Record<string, unknown>>
  /** More sections for "Download your data", by name. */
  exportData?(
    input: InTransaction<Fields, Tx> & { user: HookUser<Fields> },
  ): Returns<Record<string, unknown>>
  /**
   * Gets the events of the webhooks, each after its change is committed. If it fails, it is retried
   * for three days, so an event can come twice or out of order.
   */
  onEvent?(event: HookEvent<Fields>): unknown
}

/** In a clone, `defineConfig` gives `tx` the type of your Prisma client. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an installed package has no such type
export interface Config<Fields extends UserFields = UserFields, Tx = any> {
  fields?: Fields
  hooks?: Hooks<Fields, Tx>
  /** The path that `/` leads to, and a sign-in that has no destination. The default is `/account`. */
  home?: string
}
