import type { ReactElement } from 'react'
import type { OpenChangesView } from '~/http/recovery'
import { withQuery } from '~/input/redirect'
import { When } from '../account'
import { Verbatim } from '../card'
import { ChangeList } from './changes'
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
              <OpenUntil {...one} />{' '}
              <Message
                id="takeBack.ifNotYours"
                to={withQuery('/magic-link', { email: one.email })}
              />
            </p>
          </section>
        ),
      )}
    </>
  )
}
