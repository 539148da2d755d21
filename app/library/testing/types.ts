// The public types of `countersign/testing`.
import type { Session } from '../types'

export interface TestMail {
  id: string
  subject: string
  text: string
  html: string
  code?: string
  link?: string
}

export interface SignInOptions {
  /** The default is a new address. One that has no account is signed up. */
  email?: string
  name?: string
  /** Required fields that are left out get a sample value. */
  fields?: Record<string, string | boolean>
  groups?: string[]
}

export interface SignedIn {
  user: Session['user']
  /** For `fetch`, a `Request` or Supertest's `set`. */
  headers: { cookie: string }
  /** For Playwright's `context.addCookies`. */
  cookies: { name: string; value: string; url: string }[]
}

export interface TestHelpers {
  /** Goes through the real pages, so your hooks run. */
  signIn(options?: SignInOptions): Promise<SignedIn>
  /**
   * Waits for the oldest mail to this address that matches, and that was not returned before. Mails
   * from before `testHelpers` was called do not count.
   */
  mail(to: string, subject?: RegExp): Promise<TestMail>
  /** Closes what `testHelpers` opened. An `auth` that you passed keeps running. */
  close(): Promise<void>
}
