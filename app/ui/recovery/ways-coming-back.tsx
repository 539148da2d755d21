import { useField } from '@conform-to/react'
import type { ReactElement } from 'react'
import { LEAVE_OUT, type TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Message } from '../message'
import { useTranslator } from '../site'

type Ways = TakeBackView['waysIn']

function Way({ way: { key, title, label, since } }: { way: Ways[number] }): ReactElement {
  const t = useTranslator()
  const [field] = useField<string>(LEAVE_OUT + key)
  return (
    <li className="row">
      <div className="row-text">
        <div className="spread">
          <span className="row-title">{t(title)}</span>
          <label className="check">
            <input
              type="checkbox"
              name={field.name}
              defaultChecked={!!field.initialValue}
              aria-label={t('takeBack.leaveOutNamed', { name: label ?? t(title) })}
            />
            {t('takeBack.leaveOut')}
          </label>
        </div>
        <div className="soft small">
          {label && (
            <div>
              <bdi translate="no">{label}</bdi>
            </div>
          )}
          {since && <Message id="passkey.addedAt" values={{ date: <When at={since} /> }} />}
        </div>
      </div>
    </li>
  )
}

/** Inside the form of a take-back. */
export function WaysComingBack({ ways }: { ways: Ways }): ReactElement | null {
  const t = useTranslator()
  if (ways.length === 0) return null
  return (
    <section className="choices">
      <h2>{t('takeBack.comingBack')}</h2>
      <p className="soft small">{t('takeBack.comingBackHelp')}</p>
      <ul className="rows">
        {ways.map((way) => (
          <Way key={way.key} way={way} />
        ))}
      </ul>
    </section>
  )
}
