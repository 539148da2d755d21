// What an earlier request has left for this page. The root loader brings it.
import { useActionData, useLocation, useRouteLoaderData } from '@remix-run/react'
import type { WaitingForm } from '~/http/form-reply'

export interface CarriedOver {
  result?: string
  waitingForm?: WaitingForm
}

/** The result of the action that led here, as `?done=` or `?notice=` names it. It is there once. */
export function useResult(): string | undefined {
  const result = useRouteLoaderData<CarriedOver>('root')?.result
  return useActionData() ? undefined : result
}

/** Only until the next navigation, since the root loader does not run for each. */
export function useWaitingForm(): WaitingForm | undefined {
  const isFirstLocation = useLocation().key === 'default'
  const form = useRouteLoaderData<CarriedOver>('root')?.waitingForm as WaitingForm | undefined
  return isFirstLocation ? form : undefined
}
