import { useActionData, useLocation } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import { formIdOf } from '~/http/form-reply'
import type { DeadLinkView } from '~/http/standing'
import type { LiveLinkView } from '~/http/views'
import type { MessageKey } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { About, DeadEnd, Note, Page, Verbatim } from './card'
import { EmailField } from './field'
import { ActionForm, Button } from './form'
import { HostedEnd } from './hosted-end'
import { JourneyLink } from './journey'
import { Message } from './message'
import { useSite, useTranslator } from './site'
import { StandingPage } from './standing-page'

/** By purpose: what to do about a link that one cannot ask for again. */
const NO_NEW_LINK: Record<string, MessageKey> = {
  'undo-email-change': 'link.takeBackEnded',
  invitation: 'link.invitationEnded',
}

const TITLES: Record<string, MessageKey> = {
  'sign-in': 'title.signIn',
  action: 'title.confirm',
  console: 'title.confirm',
  'account-invitation': 'link.invitationTitle',
}

const ADDRESS_LEADS: Record<string, MessageKey> = {
  api: 'api.linkLead',
  address: 'link.otherAddressLead',
}

/** For a link that would sign this browser in to another account than its present one. */
export function ReplacesNote({ email }: { email?: string }): ReactElement | null {
  if (!email) return null
  return (
    <Note tone="plain">
      <Message id="link.replaces" values={{ email: <Verbatim>{email}</Verbatim> }} />
    </Note>
  )
}

export function DeadLink({
  reason,
  startOver,
  purpose,
  text,
  standing,
  ...app
}: DeadLinkView): ReactElement {
  const t = useTranslator()
  const site = useSite()
  const { signup, passwordMode } = site
  const { pathname } = useLocation()
  if (reason === 'expired' || reason === 'used' || reason === 'ended') {
    const title = `link.${reason}Title` as const
    const isElsewhere = (purpose === 'action' || purpose === 'address') && !startOver
    if (purpose === 'api' || isElsewhere)
      return (
        <HostedEnd
          {...app}
          title={isElsewhere && reason === 'used' ? undefined : title}
          approved={reason === 'used'}
        />
      )
    if (standing && standing.state !== 'elsewhere')
      return (
        <StandingPage
          standing={standing}
          clientName={app.clientName}
          title={standing.state === 'unfinished' ? undefined : t(title)}
        />
      )
    const label = startOver ? t('link.getNew') : t('link.toSignIn')
    const lead = t(NO_NEW_LINK[purpose ?? ''] ?? `link.${reason}Lead`)
    return (
      <DeadEnd
        title={t(title)}
        lead={lead}
        to={startOver ?? '/login'}
        label={label}
        clientName={app.clientName}
      />
    )
  }
  if (reason === 'disabled') {
    return <Page title={t('link.disabledTitle')} lead={t('link.disabledLead')} quiet />
  }
  if (reason === 'link-paused') return <Page title={t('link.disabledTitle')} lead={text} quiet />
  if (reason === 'other-session') return <Page title={t('error.refusedTitle')} lead={text} quiet />
  if (reason === 'other-account' || reason === 'other-invited') {
    const lead = reason === 'other-invited' ? text : t('link.otherAccountLead')
    return (
      <DeadEnd
        title={t('link.otherAccountTitle')}
        lead={lead}
        to={journeyUrl(site, '/logout', { redirectTo: pathname })}
        label={t('common.signOut')}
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
        <JourneyLink to="/magic-link" className="button">
          {t('link.newSignInLink')}
        </JourneyLink>
        {passwordMode !== 'off' && (
          <JourneyLink to="/forgot-password" className="button button-secondary">
            {t('title.reset')}
          </JourneyLink>
        )}
        {signup !== 'closed' && (
          <JourneyLink to="/signup" className="button button-secondary">
            {t('common.signUp')}
          </JourneyLink>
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
  replaces,
  about,
}: LiveLinkView): ReactElement {
  const t = useTranslator()
  const postsItself = !useActionData() && needs === 'nothing' && !replaces
  useEffect(() => {
    if (postsItself) document.forms.namedItem(formIdOf())?.requestSubmit()
  }, [postsItself])

  const asksForAddress = needs === 'address'
  const title = asksForAddress ? 'link.addressTitle' : (TITLES[purpose] ?? 'link.confirmTitle')
  const lead = asksForAddress ? (
    t(ADDRESS_LEADS[purpose] ?? 'link.addressLead')
  ) : (
    <Message
      id={TITLES[purpose] ? 'link.continueAs' : 'link.continueWith'}
      values={{ email: <Verbatim>{target}</Verbatim> }}
    />
  )
  return (
    <Page clientName={clientName} title={t(title)} lead={lead}>
      <About words={about} />
      <ReplacesNote email={replaces} />
      <ActionForm>
        {asksForAddress && <EmailField autoFocus />}
        <Button>{t('common.continue')}</Button>
      </ActionForm>
    </Page>
  )
}
