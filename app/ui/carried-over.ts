// What an earlier request has left for this page. The root loader brings it.
import { useActionData, useLocation, useRouteLoaderData } from '@remix-run/react'
import { useEffect } from 'react'
import type { WaitingForm } from '~/http/form-reply'

export interface CarriedOver {
  result?: string
  waitingForm?: WaitingForm
}

/** The result of the action that led here, as `?done=` names it. It is there once. */
export function useResult(): string | undefined {
  const result = useRouteLoaderData<CarriedOver>('root')?.result
  return useActionData() ? undefined : result
}

/** Of the location at which this document was loaded. The server has none. */
const firstKey =
  typeof history === 'undefined'
    ? undefined
    : ((history.state as { key?: string } | null)?.key ?? 'default')

/** Only until the next navigation, since the root loader does not run for each. */
export function useWaitingForm(): WaitingForm | undefined {
  const { key } = useLocation()
  const isFirstLocation = firstKey === undefined || key === firstKey
  const form = useRouteLoaderData<CarriedOver>('root')?.waitingForm as WaitingForm | undefined
  return isFirstLocation ? form : undefined
}

/** Posts the form with this id, if its button was pressed just before a confirmation. */
export function useResumedPost(formId: string): void {
  const waiting = useWaitingForm()
  const isDue = waiting?.formId === formId && waiting.isJustAButton
  useEffect(() => {
    if (isDue) document.forms.namedItem(formId)?.requestSubmit()
  }, [isDue, formId])
}
