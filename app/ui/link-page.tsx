import { Link, useActionData } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import type { Reason } from '~/base/outcome'
import { formIdOf } from '~/http/form-reply'
import type { MessageKey } from '~/i18n/translator'
import { DeadEnd, Page, Verbatim } from './card'
import { EmailField } from './field'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { useSite, useTranslator } from './site'

/** By purpose: what to do about a link that one cannot ask for again. */
const NO_NEW_LINK: Record<string, MessageKey> = {
  'undo-email-change': 'link.takeBackEnded',
  invitation: 'link.invitationEnded',
}

export function DeadLink({
  reason,
  startOver,
  purpose,
  text,
}: {
  reason: Reason
  startOver?: string
  purpose?: string
  /** The sentence for the reason. */
  text: string
}): ReactElement {
  const t = useTranslator()
  const { signup, passwordMode } = useSite()
  if (reason === 'expired' || reason === 'used' || reason === 'ended') {
    if (purpose === 'api')
      return <Page title={t(`link.${reason}Title`)} lead={t('api.startAgain')} quiet />
    const label = startOver ? t('link.getNew') : t('link.toSignIn')
    const lead = t(NO_NEW_LINK[purpose ?? ''] ?? `link.${reason}Lead`)
    return (
      <DeadEnd
        title={t(`link.${reason}Title`)}
        lead={lead}
        to={startOver ?? '/login'}
        label={label}
      />
    )
  }
  if (reason === 'disabled') {
    return <Page title={t('link.disabledTitle')} lead={t('link.disabledLead')} quiet />
  }
  if (reason === 'other-account') {
    const lead = t('link.otherAccountLead')
    return (
      <DeadEnd
        title={t('link.otherAccountTitle')}
        lead={lead}
        to="/account"
        label={t('link.toAccount')}
      />
    )
  }
  if (reason !== 'unknown')
    return (
      <DeadEnd title={t('error.refusedTitle')} lead={text} to="/login" label={t('link.toSignIn')} />
    )
  return (
    <Page title={t('link.unknownTitle')} lead={t('link.unknownLead')} quiet>
      <div className="choices">
        <Link to="/magic-link" className="button">
          {t('link.newSignInLink')}
        </Link>
        {passwordMode !== 'off' && (
          <Link to="/forgot-password" className="button button-secondary">
            {t('title.reset')}
          </Link>
        )}
        {signup !== 'closed' && (
          <Link to="/signup" className="button button-secondary">
            {t('common.signUp')}
          </Link>
        )}
      </div>
    </Page>
  )
}

export function LinkForm({
  purpose,
  needs,
  target,
  clientName,
}: {
  purpose: string
  needs: string
  target?: string
  clientName?: string
}): ReactElement {
  const t = useTranslator()
  const postsItself = !useActionData() && needs === 'nothing'
  useEffect(() => {
    if (postsItself) document.forms.namedItem(formIdOf())?.requestSubmit()
  }, [postsItself])

  if (needs === 'address') {
    return (
      <Page
        clientName={clientName}
        title={t('link.addressTitle')}
        lead={t(purpose === 'api' ? 'api.linkLead' : 'link.addressLead')}
      >
        <ActionForm>
          <EmailField autoFocus />
          <Button>{t('common.continue')}</Button>
        </ActionForm>
      </Page>
    )
  }
  const signsIn = purpose === 'sign-in'
  return (
    <Page
      clientName={clientName}
      title={t(signsIn ? 'title.signIn' : 'link.confirmTitle')}
      lead={
        <Message
          id={signsIn ? 'link.continueAs' : 'link.continueWith'}
          values={{ email: <Verbatim>{target}</Verbatim> }}
        />
      }
    >
      <ActionForm>
        <Button>{t('common.continue')}</Button>
      </ActionForm>
    </Page>
  )
}
