import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { StandingView } from '~/http/standing'
import type { MessageKey } from '~/i18n/translator'
import { Page } from './card'
import { useTranslator } from './site'

type Words = [title: MessageKey, lead: MessageKey, button: MessageKey]

const DONE: Words = ['code.doneTitle', 'code.doneLead', 'common.continue']

const words: Record<StandingView['state'], Words> = {
  done: DONE,
  waiting: DONE,
  'has-account': ['journey.hasAccountTitle', 'journey.hasAccountLead', 'common.signIn'],
  'has-password': ['journey.hasPasswordTitle', 'journey.hasPasswordLead', 'common.signIn'],
  elsewhere: ['code.usedTitle', 'code.usedLead', 'code.usedButton'],
  'link-waiting': ['code.usedTitle', 'journey.linkWaitingLead', 'journey.finishLinking'],
  unfinished: ['journey.unfinishedTitle', 'journey.unfinishedLead', 'onboarding.newCode'],
  refused: ['error.refusedTitle', 'link.disabledLead', 'link.toSignIn'],
}

export function isInThisBrowser({ state }: StandingView): boolean {
  return state === 'done' || state === 'waiting'
}

/** Says where the journey stands, and offers the one step that works. */
export function StandingPage({
  standing,
  clientName,
  title: ownTitle,
}: {
  standing: StandingView
  clientName?: string
  title?: string
}): ReactElement {
  const t = useTranslator()
  const [title, lead, button] = words[standing.state]
  return (
    <Page
      clientName={clientName}
      title={ownTitle ?? t(title)}
      lead={standing.text ?? t(lead)}
      quiet
    >
      {/* The destination may not be one of this app's routes. */}
      <Link to={standing.next} reloadDocument={isInThisBrowser(standing)} className="button">
        {t(button)}
      </Link>
    </Page>
  )
}
