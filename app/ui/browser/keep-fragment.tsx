// A browser sends no fragment to the server, but keeps it through a redirect. So /board#/item/7
// arrives as /login?redirectTo=/board#/item/7, and the fragment has to be moved into `redirectTo`.
import { useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { SIZES } from '~/base/limits'
import { InlineScript } from './inline-script'

const MOVE_FRAGMENT = `if (location.hash) {
  const query = new URLSearchParams(location.search)
  const whole = query.get('redirectTo') + location.hash
  query.set('redirectTo', whole)
  if (whole.length <= ${SIZES.redirect}) location.replace('?' + query)
}`

export function KeepFragment(): ReactElement | null {
  const redirectTo = useSearchParams()[0].get('redirectTo')
  return redirectTo && !redirectTo.includes('#') ? <InlineScript code={MOVE_FRAGMENT} /> : null
}
