import type { ReactElement } from 'react'
import type { OpenChangeView } from '~/http/recovery'
import { Page, Verbatim } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { NewPasswordField, Username } from './password-field'
import { OpenChangeNote } from './recovery/open-change-note'
import { useSite, useTranslator } from './site'
import { TermsNote } from './terms-note'

const wording = {
  signup: { title: 'title.choosePassword', lead: 'onboarding.lead', button: 'onboarding.button' },
  reset: { title: 'title.newPassword', lead: 'reset.chooseLead', button: 'reset.save' },
} as const

export function PasswordPage({
  purpose,
  target,
  action,
  openChange,
  needsName,
  clientName,
}: {
  purpose: keyof typeof wording
  target: string
  action?: string
  openChange?: OpenChangeView
  /** Whether the name has to be typed if no password is. */
  needsName?: boolean
  clientName?: string
}): ReactElement {
  const t = useTranslator()
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  const { passwordMode } = useSite()
  const mode = isNew ? passwordMode : 'required'
  return (
    <Page
      clientName={clientName}
      title={t(mode === 'required' ? title : 'title.finishSignup')}
      lead={<Message id={lead} values={{ email: <Verbatim>{target}</Verbatim> }} />}
    >
      {openChange && <OpenChangeNote change={openChange} />}
      <ActionForm action={action}>
        {isNew && (
          <Field
            name="name"
            label={t(needsName ? 'field.name' : 'field.nameOptional')}
            autoComplete="name"
            autoFocus
          />
        )}
        {mode !== 'off' && <Username address={target} />}
        {mode === 'required' && (
          <NewPasswordField
            label={t(isNew ? 'field.password' : 'field.newPassword')}
            autoFocus={!isNew}
          />
        )}
        {mode === 'optional' && (
          <>
            <NewPasswordField label={t('field.passwordOptional')} required={false} />
            <p className="soft small">{t('onboarding.passwordOptional')}</p>
          </>
        )}
        <Button>{t(button)}</Button>
      </ActionForm>
      {isNew && <TermsNote />}
    </Page>
  )
}
