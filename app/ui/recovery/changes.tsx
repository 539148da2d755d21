import type { ReactElement } from 'react'
import { counted } from '~/base/time'
import type { ChangeView } from '~/http/recovery'
import { ActivityRow } from '../account'

export function ChangeList({
  changes,
  more,
}: {
  changes: ChangeView[]
  more: number
}): ReactElement {
  return (
    <ul className="rows">
      {changes.map((change, index) => (
        <ActivityRow key={index} {...change} />
      ))}
      {more > 0 && <li className="row soft small">And {counted(more, 'later change')}</li>}
    </ul>
  )
}
