// The public types of `auth.api`. A host has none of our dependencies, so they name none.
// `api-calls.ts` has the compiler compare them with the endpoints' schemas.
import type { FieldValues, UserFields, WithFields } from '../base/config'

export interface Verification {
  id: string
  /** The address or number in its standard spelling. Store this one. */
  to: string
  channel: 'email' | 'sms'
  status: 'pending' | 'approved' | 'expired' | 'locked' | 'cancelled'
  digits: number
  /** In ISO 8601. */
  expiresAt: string
  delivery: 'sending' | 'sent' | 'delayed' | 'bounced' | 'failed' | 'unsent'
  /** A hosted page that asks for the code. */
  url: string
  reference: string | null
  /** A link proves the inbox, but not who asked. */
  approvedBy?: 'code' | 'link'
  /** The address without a likely typo. */
  suggestion?: string
}

interface FromClient {
  /** The person's IP address, to limit by. Give it for any form that strangers can reach. */
  clientIp?: string | null
}

interface InLanguage {
  /** Of the message and of errors, such as `fr`. One that is not on offer is ignored. */
  language?: string | null
}

export interface NewVerification extends FromClient, InLanguage {
  /** An email address or a phone number, as the person typed it. */
  to: string
  /** Your own id, which is handed back. */
  reference?: string | null
  /** What it is for. The mail and the hosted page show it. */
  description?: string | null
  /** Where the link and the hosted page lead afterwards. */
  redirectUrl?: string | null
  /** Puts a link into the mail, beside the code. It proves the inbox, but not who asked. */
  link?: boolean | null
  /** The site where phones offer the code of a text. Null for any site. */
  smsHost?: string | null
  /** For two days, a call with the same key returns the same verification and sends nothing. */
  idempotencyKey?: string
}

export interface CodeCheck extends FromClient, InLanguage {
  /** As the person typed it. It is a string, since it may start with 0. */
  code: string
}

export type User<Fields extends UserFields = UserFields> = WithFields<Fields> & {
  id: string
  email: string
  /** False for an address that was imported or given to the API, and is not proved yet. */
  emailVerified: boolean
  name: string | null
  /** Null only while the account is being imported. */
  username: string | null
  phone: string | null
  language: string | null
  groups: string[]
  disabled: boolean
  /** True for a deleted account that can still be restored. */
  deleted: boolean
  /** In ISO 8601. */
  createdAt: string
}

interface Profile<Fields extends UserFields> {
  name?: string | null
  username?: string
  language?: string | null
  /** All of them. */
  groups?: string[]
  /** Only those that you give are set. Null clears one. */
  fields?: string extends keyof Fields ? FieldValues : Partial<FieldValues<Fields>>
}

export interface NewUser<Fields extends UserFields = UserFields> extends Profile<Fields> {
  email: string
  /** True only if you have verified it. Otherwise a mailed code comes before the first session. */
  emailVerified?: boolean
}

export interface UserChanges<Fields extends UserFields = UserFields> extends Profile<Fields> {
  /** On an imported account, this removes the imported password and every way in. */
  emailVerified?: true
}

export interface UserQuery {
  /** Only the account with this address, if any. */
  email?: string
  /** Only its members. */
  group?: string
  /** Lists the deleted accounts that can still be restored instead. */
  deleted?: boolean
  /** The `nextCursor` of the page before. */
  cursor?: string
  /** The default is 50, and the most is 200. */
  limit?: number
}

export interface NewInvitation extends InLanguage {
  email: string
  /** The account joins them. */
  groups?: string[]
  /** Where the person goes after accepting. */
  redirectUrl?: string
}

/** A call that is refused throws an `ApiError`. */
export interface Api<Fields extends UserFields = UserFields> {
  /** Sends a code to an email address or a phone number. */
  startVerification(input: NewVerification): Promise<Verification>
  /** Approves it with the code. This succeeds once, and throws for a wrong code. */
  checkVerification(id: string, input: CodeCheck): Promise<Verification>
  getVerification(id: string): Promise<Verification>
  /** Sends the same message again. */
  resendVerification(id: string, input?: FromClient): Promise<Verification>
  /** Ends its code and link. */
  cancelVerification(id: string): Promise<Verification>
  /** Lists the accounts in order of address, or finds one by its address. */
  listUsers(query?: UserQuery): Promise<{ users: User<Fields>[]; nextCursor: string | null }>
  /** Makes an account without a password. It is sent no mail. */
  createUser(input: NewUser<Fields>): Promise<User<Fields>>
  /** Mails an invitation, or mails an open one again. */
  inviteUser(input: NewInvitation): Promise<{ email: string; expiresAt: string }>
  getUser(id: string): Promise<User<Fields>>
  /** Changes what you give, and nothing else. */
  updateUser(id: string, input: UserChanges<Fields>): Promise<User<Fields>>
  /** Signs it out, and refuses every way in. */
  disableUser(id: string): Promise<User<Fields>>
  enableUser(id: string): Promise<User<Fields>>
  /** Ends all its sessions. */
  signOutUser(id: string): Promise<User<Fields>>
  /** Replaces its groups. */
  setUserGroups(id: string, input: { groups: string[] }): Promise<User<Fields>>
  /** Erases it at once, and returns it as it was. */
  deleteUser(id: string): Promise<User<Fields>>
}
