import { useField } from '@conform-to/react'
import { useActionData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { formIdOf, type FormReply } from '~/http/form-reply'
import { LEAVE_OUT, type TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Message } from '../message'
import { useTranslator } from '../site'

type WaysIn = TakeBackView['waysIn']

function WayInChoice({
  wayIn: { key, title, label, since, wasUsed },
}: {
  wayIn: WaysIn[number]
}): ReactElement {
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
export function WaysComingBack({ waysIn }: { waysIn: WaysIn }): ReactElement | null {
  const t = useTranslator()
  if (waysIn.length === 0) return null
  return (
    <section className="choices">
      <h3>{t('takeBack.comingBack')}</h3>
      <p className="soft small">{t('takeBack.comingBackHelp')}</p>
      <ul className="rows">
        {waysIn.map((wayIn) => (
          <WayInChoice key={wayIn.key} wayIn={wayIn} />
        ))}
      </ul>
    </section>
  )
}
