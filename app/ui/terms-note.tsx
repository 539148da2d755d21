import type { ReactElement } from 'react'
import { Message } from './message'
import { useSite } from './site'

export function TermsNote(): ReactElement | null {
  const { termsUrl } = useSite().theme
  if (!termsUrl) return null
  return (
    <p className="soft small centered">
      <Message id="signup.terms" to={termsUrl} />
    </p>
  )
}
