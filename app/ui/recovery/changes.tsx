import type { ReactElement } from 'react'
import { counted } from '~/base/time'
import type { ChangeView } from '~/http/recovery'
import { Row, When } from '../account'

export function ChangeList({
  changes,
  more,
}: {
  changes: ChangeView[]
  more: number
}): ReactElement {
  return (
    <ul className="rows">
      {changes.map(({ description, device, createdAt }, index) => (
        <Row
          key={index}
          title={description}
          detail={
            <>
              {device} · <When at={createdAt} />
            </>
          }
        />
      ))}
      {more > 0 && <li className="row soft small">And {counted(more, 'later change')}</li>}
    </ul>
  )
}
