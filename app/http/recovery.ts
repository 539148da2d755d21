// What the pages about take-back links and their routes agree on. The browser imports this file too.
import type { SerializeFrom } from '@remix-run/node'
import type { TakeBackPage } from '~/flows/links/take-back-page'
import type { Change, OpenChange, OpenChanges } from '~/flows/rules/open-changes'

export type OpenChangeView = SerializeFrom<OpenChange>
export type ChangeView = SerializeFrom<Change>
export type OpenChangesView = SerializeFrom<OpenChanges>
export type TakeBackView = SerializeFrom<TakeBackPage>

/** Followed by the key of a way in, it names the checkbox that leaves it out of a take-back. */
export const LEAVE_OUT = 'without-'

/** The names of those that were ticked. */
export function listTicked(form: URLSearchParams): string[] {
  const isBox = (name: string) => name.startsWith(LEAVE_OUT) && /^[\w-]+$/.test(name)
  return [...form.keys()].filter((name) => isBox(name) && form.get(name) === 'on')
}
