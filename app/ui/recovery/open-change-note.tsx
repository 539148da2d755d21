import type { ReactElement } from 'react'
import type { OpenChangeView } from '~/http/recovery'
import { withQuery } from '~/input/redirect'
import { When } from '../account'
import { Message } from '../message'

/** Points to the mail with the take-back link. A page never has the link: its reader may be a thief. */
export function OpenChangeNote({ change }: { change: OpenChangeView }): ReactElement {
  const { description, createdAt, email } = change
  return (
    <p className="note">
      <Message
        id="takeBack.offer"
        values={{ change: <strong>{description}</strong>, date: <When at={createdAt} /> }}
        to={withQuery('/magic-link', { email })}
      />
    </p>
  )
}
