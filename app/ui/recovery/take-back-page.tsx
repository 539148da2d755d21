import { useActionData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { formIdOf, type FormReply } from '~/http/form-reply'
import type { ChangeView, TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Page, Verbatim } from '../card'
import { EmailField } from '../field'
import { ActionForm, Button } from '../form'
import { Message } from '../message'
import { NewPasswordField, Username } from '../password-field'
import { AlsoUndone } from './also-undone'
import { ChangeList } from './changes'
import { useSite, useTranslator } from '../site'
import { WaysComingBack } from './ways-coming-back'

const NEXT_STEPS = {
  authenticator: 'takeBack.asksForAuthenticator',
  passkey: 'takeBack.asksForPasskey',
  'passkey-alone': 'takeBack.asksForPasskeyAlone',
} as const

function ThisWasMe({ change }: { change: ChangeView }): ReactElement {
  const t = useTranslator()
  return (
    <ActionForm intent="confirm">
      <p className="soft small">
        <Message
          id="takeBack.wasItYou"
          values={{ date: <When at={change.createdAt} />, change: change.description }}
        />
      </p>
      <Button look="secondary">{t('takeBack.wasMe')}</Button>
    </ActionForm>
  )
}

function FreeAddress(): ReactElement {
  const t = useTranslator()
  const wasRefused = useActionData<FormReply>()?.formId === formIdOf('erase')
  return (
    <details className="help" open={wasRefused || undefined}>
      <summary className="small">{t('takeBack.eraseQuestion')}</summary>
      <ActionForm intent="erase">
        <p className="small">{t('takeBack.eraseLead')}</p>
        <EmailField autoComplete="off" />
        <Button look="danger">{t('takeBack.erase')}</Button>
      </ActionForm>
    </details>
  )
}

interface Props {
  /** Not given where the address has to be typed. */
  target?: string
  view: TakeBackView
}

function UndoForm({ target, view }: Props): ReactElement {
  const t = useTranslator()
  const { passwordMode } = useSite()
  return (
    <ActionForm>
      <p className="soft">
        <Message
          id={target ? 'takeBack.lead' : 'takeBack.lead.noPassword'}
          values={{ email: <Verbatim>{target}</Verbatim>, count: view.changes.length }}
        />
      </p>
      <AlsoUndone {...view} />
      <WaysComingBack waysIn={view.waysIn} />
      {target ? <Username address={target} /> : <EmailField autoComplete="username" />}
      {passwordMode === 'required' && <NewPasswordField label={t('field.newPassword')} />}
      {passwordMode === 'optional' && (
        <>
          <NewPasswordField label={t('field.newPasswordOptional')} required={false} />
          <p className="soft small">{t('takeBack.passwordOptional')}</p>
        </>
      )}
      <Button>{t('takeBack.button')}</Button>
      {view.asksFor && <p className="soft small">{t(NEXT_STEPS[view.asksFor])}</p>}
    </ActionForm>
  )
}

export function TakeBackPage({ target, view }: Props): ReactElement {
  const t = useTranslator()
  const { changes, more, own, deleted, madeHere } = view
  const close = deleted ? <FreeAddress /> : own && <ThisWasMe change={own} />
  const wasRefused = useActionData<FormReply>()?.formId === formIdOf()
  return (
    <Page title={t('takeBack.question')} lead={t('takeBack.ifYou')}>
      <ChangeList changes={changes} more={more} />
      {madeHere && !deleted ? (
        <>
          {close}
          <details className="undo" open={wasRefused || undefined}>
            <summary>{t('takeBack.title')}</summary>
            <UndoForm target={target} view={view} />
          </details>
        </>
      ) : (
        <>
          <section className="undo">
            <h2>{t('takeBack.title')}</h2>
            <UndoForm target={target} view={view} />
          </section>
          {close && <p className="or">{t('common.or')}</p>}
          {close}
        </>
      )}
    </Page>
  )
}
