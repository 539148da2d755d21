// What a form and its action agree on. The browser imports this file too.
import type { SubmissionResult } from '@conform-to/react'
import type { Challenge } from '~/base/challenge'

/** Hidden from people and from password managers, so only a program fills it in. */
export const HONEYPOT = 'leave_blank'

export interface FormReply<Done = unknown> {
  /** Which of the page's forms was posted. */
  formId?: string
  /** A refusal that is about no one field. */
  message?: string
  /** The form solves this, and posts itself again. `message` is then for a browser that cannot. */
  challenge?: Challenge
  result?: SubmissionResult
  done?: Done
}

export function formIdOf(intent?: string | null, id?: string | null): string {
  return ['form', intent, id].filter(Boolean).join('-')
}
