// Lists what a new session must do before it opens anything.
import type { Session } from '~/accounts/sessions'
import { refuse, type Reason, type Refusal } from '~/base/outcome'
import { journeyUrl } from '~/input/journey'
import type { Site } from '~/input/redirect'
import { lacksSecondFactor, secondFactorPage, viaSecondFactor } from './second-factor-policy'
import { lacksPasskeysOnly, passkeysOnlyPage } from './passkeys-only'
import type { Services } from '../services'

interface RequiredStep {
  /** The session is refused with this reason until the step is done. */
  reason: Reason
  isDue(app: Services, session: Session): boolean
  /** Returns the page of the step, which then leads to `next`. */
  page(site: Site, next: string | null): string
  /** Replaces `page` straight after a sign-in. */
  pageAfterSignIn?(site: Site, next: string | null): string
}

/** The steps are asked for in this order. */
const STEPS: RequiredStep[] = [
  { reason: 'passkey-required', isDue: lacksPasskeysOnly, page: passkeysOnlyPage },
  {
    reason: 'second-factor-required',
    // Setting up passkeys passes a second factor too.
    isDue: (app, session) => lacksSecondFactor(app, session) && !lacksPasskeysOnly(app, session),
    page: secondFactorPage,
    pageAfterSignIn: viaSecondFactor,
  },
  {
    reason: 'fields-required',
    isDue: (_app, session) => session.lacksFields,
    page: (site, next) => journeyUrl(site, '/account/complete', { redirectTo: next }),
  },
]

export function checkStepsDone(app: Services, session: Session): Refusal | undefined {
  const step = STEPS.find(({ isDue }) => isDue(app, session))
  return step && refuse(step.reason)
}

/** Returns the page of the step that a refusal asks for, if any. That page leads to `next`. */
export function stepPageFor(
  site: Site,
  { reason }: Refusal,
  next: string | null,
): string | undefined {
  return STEPS.find((step) => step.reason === reason)?.page(site, next)
}

/** Returns a URL that leads to `next` through the steps that the session has left. */
export function viaRequiredSteps(app: Services, session: Session, next: string | null): string {
  const due = STEPS.filter(({ isDue }) => isDue(app, session))
  const path = due.reduceRight(
    (then, step) => (step.pageAfterSignIn ?? step.page)(app.site, then),
    next,
  )
  return path ?? app.config.home
}
