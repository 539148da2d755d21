import type { ReactElement } from 'react'
import type { AccountData } from '~/http/views'
import { Row, When } from '../account'
import { AskFirst } from '../ask-first'
import { ActionForm } from '../form'
import { Message } from '../message'
import { useTranslator } from '../site'

/** After a new password, which locks out no passkey. */
export function PasskeyReview({ passkeys }: Pick<AccountData, 'passkeys'>): ReactElement | null {
  const t = useTranslator()
  if (passkeys.length === 0) return null
  return (
    <section className="choices">
      <h2>{t('passkey.reviewTitle')}</h2>
      <p className="note note-warning">{t('passkey.reviewLead')}</p>
      <ul className="rows">
        {passkeys.map(({ id, name, createdAt }) => (
          <Row
            key={id}
            title={<bdi>{name}</bdi>}
            detail={<Message id="passkey.addedAt" values={{ date: <When at={createdAt} /> }} />}
          >
            <ActionForm intent="remove" id={id}>
              <AskFirst
                look="secondary"
                label={t('passkey.removeNamed', { name })}
                question={t('passkey.removeQuestion', { name })}
              >
                {t('passkey.remove')}
              </AskFirst>
            </ActionForm>
          </Row>
        ))}
      </ul>
    </section>
  )
}
