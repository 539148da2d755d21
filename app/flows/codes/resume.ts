// Carries an OpenID authorization request through a sign-in. The request is not stored. It becomes
// the sign-in's `redirectTo`, which survives a change of device, and is then made again with one
// more parameter.
import { findClient } from '~/accounts/openid/clients'
import { LIFETIMES } from '~/base/limits'
import { hasExpired } from '~/base/time'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { chargeOnce } from '~/db/ledger'
import { AUTHORIZATION_PATH, authorizationIn } from '~/input/openid'
import type { Services } from '../services'
import type { Session } from '../session'

export const RESUME_PARAMETER = 'resume'

export interface Resume {
  /** When the app asked, in milliseconds. */
  askedAt: number
  /** The browser in which it asked. */
  browser: string
  /** True if the app refuses a session from before it asked. */
  needsNewSession: boolean
}

/** Returns the request without that parameter, in one spelling. */
function canonical(query: URLSearchParams): string {
  const own = new URLSearchParams(query)
  own.delete(RESUME_PARAMETER)
  own.sort()
  return own.toString()
}

export function resumePath({ keyring }: Services, query: URLSearchParams, resume: Resume): string {
  const request = canonical(query)
  const sealed = keyring.seal(JSON.stringify(resume), `resume ${request}`)
  return `${AUTHORIZATION_PATH}?${request}&${RESUME_PARAMETER}=${sealed}`
}

function openResume({ keyring }: Services, query: URLSearchParams): Resume | undefined {
  try {
    const text = keyring.open(query.get(RESUME_PARAMETER) ?? '', `resume ${canonical(query)}`)
    return JSON.parse(text) as Resume
  } catch {
    return undefined
  }
}

/** Reads the parameter. Returns nothing if it is missing, old, forged or from another request. */
export function readResume(app: Services, query: URLSearchParams): Resume | undefined {
  const resume = openResume(app, query)
  return resume && !hasExpired(new Date(resume.askedAt), LIFETIMES.openIdRequest)
    ? resume
    : undefined
}

/**
 * Records that a request which went through our pages gets its answer. Returns false if it has had
 * one, as after Back or in a second tab, since the app would fail on a second answer.
 */
export async function spendRequest(
  app: Services,
  tx: Tx,
  query: URLSearchParams,
): Promise<boolean> {
  const resume = openResume(app, query)
  if (!resume) return true
  const id = hashToken(`${resume.askedAt} ${resume.browser} ${canonical(query)}`)
  return chargeOnce(tx, id, 'openid-request')
}

/** Tells whether the app that a sign-in returns to would send this session back to sign in again. */
export function isTooOldFor(app: Services, redirectTo: string | null, session: Session): boolean {
  const query = authorizationIn(redirectTo)
  const resume = query && readResume(app, query)
  return !!resume?.needsNewSession && +session.createdAt < resume.askedAt
}

/** Finds the name of the app that a sign-in returns to, if it returns to one. */
export async function findClientName(
  tx: Tx,
  redirectTo: string | null,
): Promise<string | undefined> {
  const id = authorizationIn(redirectTo)?.get('client_id')
  return id ? (await findClient(tx, id))?.name : undefined
}

export async function viewClientName(
  app: Services,
  redirectTo: string | null,
): Promise<string | undefined> {
  return authorizationIn(redirectTo) && app.db.read((tx) => findClientName(tx, redirectTo))
}
