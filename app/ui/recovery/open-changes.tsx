import type { ReactElement } from 'react'
import type { OpenChangesView } from '~/http/recovery'
import { When } from '../account'
import { Verbatim } from '../card'
import { ChangeList } from './changes'
import { Message } from '../message'
import { useTranslator } from '../site'

/** On the account page: which inboxes can still take the account back, and what that means. */
export function OpenChanges({ open }: { open: OpenChangesView[] }): ReactElement | null {
  const t = useTranslator()
  if (open.length === 0) return null
  return (
    <section className="stack">
      <h2>{t('takeBack.openTitle')}</h2>
      {open.map(({ email, until, changes, more }) => (
        <div key={email} className="choices">
          <p className="note note-warning">
            <Message
              id="takeBack.openUntil"
              values={{
                date: until ? <When at={until} /> : '',
                email: <Verbatim>{email}</Verbatim>,
              }}
            />
          </p>
          <ChangeList changes={changes} more={more} />
        </div>
      ))}
      <p className="soft small">{t('takeBack.openHelp')}</p>
    </section>
  )
}
