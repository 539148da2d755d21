import type { ReactElement } from 'react'
import type { OpenChangesView } from '~/http/recovery'
import { When } from '../account'
import { Verbatim } from '../card'
import { ChangeList } from './changes'

/** On the account page: which inboxes can still take the account back, and what that means. */
export function OpenChanges({ open }: { open: OpenChangesView[] }): ReactElement | null {
  if (open.length === 0) return null
  return (
    <section className="stack">
      <h2>Changes that can still be undone</h2>
      {open.map(({ email, until, changes, more }) => (
        <div key={email} className="choices">
          <p className="note note-warning">
            Until <When at={until} />, whoever can read <Verbatim>{email}</Verbatim> can take this
            account back to how it was before the following, and sign out every device.
          </p>
          <ChangeList changes={changes} more={more} />
        </div>
      ))}
      <p className="soft small">
        We emailed a link for each change. If a change was not yours, open its link and undo it. If
        it was, you can choose “This was me” there to end this early. Lost the email? Ask for a
        password reset for that address, and we send the link again.
      </p>
    </section>
  )
}
