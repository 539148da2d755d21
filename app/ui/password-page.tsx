import { useLocation } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { OpenChangeView } from '~/http/recovery'
import { journeyUrl } from '~/input/journey'
import { Page, Verbatim } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { useJourney } from './journey'
import { ReplacesNote } from './link-page'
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
  grantId,
  replaces,
  openChange,
  needsName,
  clientName,
}: {
  purpose: keyof typeof wording
  target: string
  /** Set after a typed code. */
  grantId?: string
  replaces?: string
  openChange?: OpenChangeView
  /** Whether the name has to be typed if no password is. */
  needsName?: boolean
  clientName?: string
}): ReactElement {
  const t = useTranslator()
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  const { passwordMode } = useSite()
  const [{ pathname }, journey] = [useLocation(), useJourney()]
  const action = grantId && journeyUrl(pathname, journey, { grant: grantId })
  const mode = isNew ? passwordMode : 'required'
  return (
    <Page
      clientName={clientName}
      title={t(mode === 'required' ? title : 'title.finishSignup')}
      lead={<Message id={lead} values={{ email: <Verbatim>{target}</Verbatim> }} />}
    >
      {openChange && <OpenChangeNote change={openChange} />}
      <ReplacesNote email={replaces} />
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
