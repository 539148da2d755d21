import type { ReactElement } from 'react'
import type { OpenChangeView } from '~/http/recovery'
import { withQuery } from '~/input/redirect'
import { When } from '../account'
import { Message } from '../message'

/** Points to the mail with the take-back link. A page never has the link: its reader may be a thief. */
export function IfNotYours({ email }: { email: string }): ReactElement {
  return <Message id="takeBack.ifNotYours" to={withQuery('/magic-link', { email })} />
}

export function OpenChangeNote({ change }: { change: OpenChangeView }): ReactElement {
  return (
    <p className="note">
      <strong>{change.description}</strong> · <When at={change.createdAt} />
      <br />
      <IfNotYours email={change.email} />
    </p>
  )
}
