// An authorization request that needs a sign-in is not stored. It becomes the sign-in's `redirectTo`,
// which survives every way in and a change of device, and is then made again with one more parameter.
import { findClient } from '~/accounts/openid/clients'
import { LIFETIMES } from '~/base/limits'
import { hasExpired } from '~/base/time'
import type { Tx } from '~/db/database'
import { AUTHORIZATION_PATH, authorizationIn } from '~/input/openid'
import type { Services } from '../services'
import type { Session } from '../session'

export const RESUME_PARAMETER = 'resume'

export interface Resume {
  /** When the app asked, in milliseconds. */
  askedAt: number
  /** The browser in which it asked. */
  browser: string
  /** Whether a session from before then will not do. */
  needsNewSession: boolean
}

/** The request without that parameter, and the same however it was spelled. */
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

/** Nothing, if the parameter is missing, old, forged or from another request. */
export function readResume({ keyring }: Services, query: URLSearchParams): Resume | undefined {
  try {
    const text = keyring.open(query.get(RESUME_PARAMETER) ?? '', `resume ${canonical(query)}`)
    const resume = JSON.parse(text) as Resume
    return hasExpired(new Date(resume.askedAt), LIFETIMES.openIdRequest) ? undefined : resume
  } catch {
    return undefined
  }
}

/** Whether the app that a sign-in returns to would send this session back to sign in again. */
export function isTooOldFor(app: Services, redirectTo: string | null, session: Session): boolean {
  const query = authorizationIn(redirectTo)
  const resume = query && readResume(app, query)
  return !!resume?.needsNewSession && +session.createdAt < resume.askedAt
}

/** The name of the app that a sign-in returns to, if it returns to one. */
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
