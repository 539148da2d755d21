import { useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Note, Page, Verbatim } from '../card'
import { ActionForm, Button } from '../form'
import { Message } from '../message'
import { NewPasswordField, Username } from '../password-field'
import { ChangeList } from './changes'
import { useTranslator } from '../site'

export function TakeBackPage({
  target,
  view,
}: {
  target: string
  view: TakeBackView
}): ReactElement {
  const t = useTranslator()
  const { changes, more, own, asksForAuthenticator, canConfirm } = view
  const confirmedAnother = useSearchParams()[0].get('done') === 'confirmed'
  return (
    <Page
      title={t('takeBack.title')}
      lead={
        <Message
          id="takeBack.lead"
          values={{ email: <Verbatim>{target}</Verbatim>, count: changes.length }}
        />
      }
    >
      {confirmedAnother && <Note tone="good">{t('takeBack.confirmedAnother')}</Note>}
      <ChangeList changes={changes} more={more} />
      <ActionForm>
        <Username address={target} />
        <NewPasswordField label={t('field.newPassword')} />
        <Button>{t('takeBack.button')}</Button>
        {asksForAuthenticator && <p className="soft small">{t('takeBack.asksForAuthenticator')}</p>}
      </ActionForm>
      {canConfirm && (
        <>
          <p className="or">{t('common.or')}</p>
          <ActionForm intent="confirm">
            <p className="soft small">
              <Message
                id="takeBack.wasItYou"
                values={{ date: <When at={own.createdAt} />, change: own.description }}
              />
            </p>
            <Button look="secondary">{t('takeBack.wasMe')}</Button>
          </ActionForm>
        </>
      )}
    </Page>
  )
}
