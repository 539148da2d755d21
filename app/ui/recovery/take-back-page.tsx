import { useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Note, Page, Verbatim } from '../card'
import { EmailField } from '../field'
import { ActionForm, Button } from '../form'
import { Message } from '../message'
import { NewPasswordField, Username } from '../password-field'
import { ChangeList } from './changes'
import { useSite, useTranslator } from '../site'

export function TakeBackPage({
  target,
  view,
}: {
  /** Not given where the address has to be typed. */
  target?: string
  view: TakeBackView
}): ReactElement {
  const t = useTranslator()
  const { changes, more, own, asksForAuthenticator, canConfirm } = view
  const confirmedAnother = useSearchParams()[0].get('done') === 'confirmed'
  const { passwordMode } = useSite()
  return (
    <Page
      title={t('takeBack.title')}
      lead={
        <Message
          id={target ? 'takeBack.lead' : 'takeBack.lead.noPassword'}
          values={{ email: <Verbatim>{target}</Verbatim>, count: changes.length }}
        />
      }
    >
      {confirmedAnother && <Note tone="good">{t('takeBack.confirmedAnother')}</Note>}
      <ChangeList changes={changes} more={more} />
      <ActionForm>
        {target ? <Username address={target} /> : <EmailField autoComplete="username" />}
        {passwordMode === 'required' && <NewPasswordField label={t('field.newPassword')} />}
        {passwordMode === 'optional' && (
          <>
            <NewPasswordField label={t('field.newPasswordOptional')} required={false} />
            <p className="soft small">{t('takeBack.passwordOptional')}</p>
          </>
        )}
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
