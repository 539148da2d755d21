import type { ReactElement } from 'react'
import type { TakeBackView } from '~/http/recovery'
import { ActivityRow } from '../account'
import { useTranslator } from '../site'

export function ChangeList({
  changes,
  more,
}: Pick<TakeBackView, 'changes' | 'more'>): ReactElement {
  const t = useTranslator()
  return (
    <ul className="rows">
      {changes.map((change, index) => (
        <ActivityRow key={index} {...change} />
      ))}
      {more > 0 && <li className="row soft small">{t('takeBack.more', { count: more })}</li>}
    </ul>
  )
}
