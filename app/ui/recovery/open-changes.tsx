import type { ReactElement } from 'react'
import type { OpenChangesView } from '~/http/recovery'
import { When } from '../account'
import { Verbatim } from '../card'
import { ChangeList } from './changes'
import { IfNotYours } from './open-change-note'
import { Message } from '../message'
import { useTranslator } from '../site'

function OpenUntil({ email, until }: OpenChangesView): ReactElement {
  const values = { date: until ? <When at={until} /> : '', email: <Verbatim>{email}</Verbatim> }
  return <Message id="takeBack.openUntil" values={values} />
}

/** On the account page: which inboxes can still undo what. This browser's own changes are not listed. */
export function OpenChanges({
  open,
  madeHere,
}: {
  open: OpenChangesView[]
  madeHere: boolean
}): ReactElement {
  const t = useTranslator()
  return (
    <>
      {open.map((one) =>
        madeHere ? (
          <p key={one.email} className="soft small">
            <OpenUntil {...one} />
          </p>
        ) : (
          <section key={one.email} className="stack">
            <h2>{t('takeBack.openTitle')}</h2>
            <ChangeList {...one} />
            <p className="soft small">
              <OpenUntil {...one} /> <IfNotYours email={one.email} />
            </p>
          </section>
        ),
      )}
    </>
  )
}
