import { useField } from '@conform-to/react'
import { useActionData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { formIdOf, type FormReply } from '~/http/form-reply'
import { LEAVE_OUT, type TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Message } from '../message'
import { useTranslator } from '../site'

type Ways = TakeBackView['waysIn']

function Way({ way: { key, title, label, since, wasUsed } }: { way: Ways[number] }): ReactElement {
  const t = useTranslator()
  const [field] = useField<string>(LEAVE_OUT + key)
  const wasSent = useActionData<FormReply>()?.formId === formIdOf()
  return (
    <li className="row">
      <div className="row-text">
        <div className="spread">
          <span className="row-title">{t(title)}</span>
          <label className="check">
            <input
              type="checkbox"
              name={field.name}
              defaultChecked={wasSent ? !!field.initialValue : wasUsed}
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
          {wasUsed && <div>{t('takeBack.wasUsed')}</div>}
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
      <h3>{t('takeBack.comingBack')}</h3>
      <p className="soft small">{t('takeBack.comingBackHelp')}</p>
      <ul className="rows">
        {ways.map((way) => (
          <Way key={way.key} way={way} />
        ))}
      </ul>
    </section>
  )
}
