// Keeps a submission to a team's own route while it waits for its code. The verification holds it, sealed.
import { LIFETIMES } from '~/base/limits'
import { hasExpired } from '~/base/time'
import { clearDetails } from '~/verification/pending'
import type { Issued } from '~/verification/rows'
import type { Services, Visitor } from '../services'
import { findSession } from '../session'

/** This parameter names the verification in the URL that carries the submission out. */
export const CONFIRMED = 'confirmed_by'

export interface Submission {
  /** The path and the query that it was posted to. */
  url: string
  /** URL-encoded. */
  body: string
  /** Names each thing that a code has confirmed for it, since one action may ask for several. */
  confirmed: string[]
}

export interface Waiting extends Submission {
  sessionId: string
  /** What the code confirms, in the language of the page that asked. */
  action: string
}

/** Returns the submission that waits in a verification, or nothing once it has been carried out. */
export function waitingIn({ purpose, details }: Issued): Waiting | undefined {
  const isOne = details && (purpose === 'action' || purpose === 'address')
  return isOne ? (JSON.parse(details) as Waiting) : undefined
}

/** Returns the URL that carries the submission out. There is one only for a while after the right code. */
export function resumeUrlOf(issued: Issued): string | undefined {
  const url = waitingIn(issued)?.url
  if (!url || issued.state !== 'spent' || hasExpired(issued.expiresAt, LIFETIMES.grant))
    return undefined
  return `${url}${url.includes('?') ? '&' : '?'}${CONFIRMED}=${issued.id}`
}

/** Hands the submission out once, to the session that asked, and only at its own URL. */
export function takeSubmission(
  app: Services,
  visitor: Visitor,
  id: string,
  url: string,
): Promise<Submission | undefined> {
  return app.db.write(async (tx) => {
    const issued = await app.verifier.find(tx, id, visitor.browser)
    if (!issued || resumeUrlOf(issued) !== url) return undefined
    const waiting = waitingIn(issued)
    const session = await findSession(app, tx, visitor)
    const isOwn = session && session.id === waiting?.sessionId
    return isOwn && (await clearDetails(tx, id)) ? waiting : undefined
  })
}
