import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'

/** `provedInbox` means that any open take-back link is already offered on the page. */
export function LostAuthenticator({
  provedInbox,
  takesBack,
}: {
  provedInbox: boolean
  takesBack: boolean
}): ReactElement {
  return (
    <details className="help small">
      <summary>Lost the app, or is it not yours?</summary>
      <p>
        If it is lost, use one of the recovery codes that you saved when you set it up
        {takesBack ? '.' : ', or sign in with a passkey.'}
      </p>
      {!provedInbox && (
        <p>
          If someone set it up with your password in the last seven days,{' '}
          <Link to="/forgot-password">reset your password</Link>. The email has a link that takes
          your account back and removes the app.
        </p>
      )}
      <p>Otherwise, ask the people who run this site to recover your account.</p>
    </details>
  )
}
