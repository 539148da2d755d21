import type { ReactElement } from 'react'
import type { TakeBackView } from '~/http/recovery'
import { Row, When } from '../account'
import { Message } from '../message'
import { useTranslator } from '../site'

/** What a take-back undoes besides the changes that opened its links. */
export function AlsoUndone({
  alsoUndone,
  details,
}: Pick<TakeBackView, 'alsoUndone' | 'details'>): ReactElement | null {
  const t = useTranslator()
  if (alsoUndone.length + details.length === 0) return null
  return (
    <section className="choices">
      <h3>{t('takeBack.alsoUndone')}</h3>
      <ul className="rows">
        {alsoUndone.map(({ description, at }, index) => (
          <Row key={index} title={description} detail={at && <When at={at} />} />
        ))}
        {details.map(({ title, value }, index) => (
          <Row
            key={index}
            title={title}
            detail={
              value ? (
                <Message
                  id="takeBack.backTo"
                  values={{ value: <bdi translate="no">{value}</bdi> }}
                />
              ) : (
                t('takeBack.cleared')
              )
            }
          />
        ))}
      </ul>
    </section>
  )
}
