import { useLocation } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { OpenChangeView } from '~/http/recovery'
import type { FieldView } from '~/http/user-fields'
import { journeyUrl } from '~/input/journey'
import { About, Page, Verbatim } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { useJourney } from './journey'
import { ReplacesNote } from './link-page'
import { Message } from './message'
import { NewPasswordField, Username } from './password-field'
import { OpenChangeNote } from './recovery/open-change-note'
import { useSite, useTranslator } from './site'
import { TermsNote } from './terms-note'
import { isBox, UserFields } from './user-fields'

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
  fields = [],
  fromProvider,
  about,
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
  /** The words of an invitation. */
  about?: string
  fields?: FieldView[]
  /** Set for a signup that began at an identity provider, and so has no password. */
  fromProvider?: { name: string | null }
}): ReactElement {
  const t = useTranslator()
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  const site = useSite()
  const { passwordMode } = site
  const { pathname } = useLocation()
  const journey = useJourney()
  const action =
    grantId &&
    journeyUrl(site, pathname, journey, { grant: grantId, for: fromProvider && 'provider' })
  const mode = fromProvider ? 'off' : isNew ? passwordMode : 'required'
  return (
    <Page
      clientName={clientName}
      title={t(mode === 'required' && !(isNew && fields.length > 0) ? title : 'title.finishSignup')}
      lead={<Message id={lead} values={{ email: <Verbatim>{target}</Verbatim> }} />}
    >
      <About words={about} />
      {openChange && <OpenChangeNote change={openChange} />}
      <ReplacesNote email={replaces} />
      <ActionForm action={action}>
        {isNew && (
          <Field
            name="name"
            label={t(needsName ? 'field.name' : 'field.nameOptional')}
            autoComplete="name"
            defaultValue={fromProvider?.name ?? undefined}
            autoFocus
          />
        )}
        {isNew && <UserFields fields={fields.filter((field) => !isBox(field))} />}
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
        {isNew && <UserFields fields={fields.filter(isBox)} />}
        <Button>{t(button)}</Button>
      </ActionForm>
      {isNew && !fields.some(({ type }) => type === 'consent') && <TermsNote />}
    </Page>
  )
}
