// Replays a form that had to wait for a code. After the right code, the browser is sent to the URL
// that the form was posted to. We answer that request as the kept post, so the route's action runs
// without a second press, and without scripts.
import type { Request } from 'express'
import { CONFIRMED, takeSubmission, type Submission } from '~/flows/codes/submission'
import type { Services, Visitor } from '~/flows/services'
import { ONCE } from '~/http/form-reply'
import { withoutParameters } from './query'

export const FORM_TYPE = 'application/x-www-form-urlencoded'

const RESUMED = new RegExp(`[?&]${CONFIRMED}=([\\w-]+)$`)

export async function findReplay(
  app: Services,
  visitor: Visitor,
  { method, url }: Request,
): Promise<Submission | undefined> {
  const id = method === 'GET' && visitor.sessionToken && RESUMED.exec(url)?.[1]
  return id ? takeSubmission(app, visitor, id, url) : undefined
}

export function describePost(request: Request, form?: URLSearchParams): Submission | undefined {
  const isForm = request.is(FORM_TYPE) || request.get('content-length') === '0'
  if (request.method !== 'POST' || !form || !isForm) return undefined
  // The form loses its `once` field: a code works once anyway, and a second press of the button
  // must lead to the same code.
  const body = new URLSearchParams([...form].filter(([name]) => name !== ONCE)).toString()
  return { url: withoutParameters(request, '_data', CONFIRMED), body, confirmed: [] }
}
