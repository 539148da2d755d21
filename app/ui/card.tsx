import { Link, useActionData } from '@remix-run/react'
import { useEffect, useRef, type ReactElement, type ReactNode } from 'react'
import type { FormReply } from '~/http/form-reply'
import { startOf, toHref } from '~/input/redirect'
import { useWaitingForm } from './carried-over'
import { useHydrated } from './hooks'
import { useOnJourney } from './journey'
import { Message } from './message'
import { useSite, useTranslator } from './site'

export function Brand(): ReactElement {
  const site = useSite()
  const { name } = site
  const { logo } = site.theme
  return (
    <Link to={startOf(site)} className="brand" translate="no">
      {logo ? (
        <picture>
          {logo.dark && (
            <source srcSet={toHref(site, logo.dark)} media="(prefers-color-scheme: dark)" />
          )}
          <img
            className={logo.dark ? 'brand-logo' : 'brand-logo brand-logo-only'}
            src={toHref(site, logo.light)}
            alt={name}
          />
        </picture>
      ) : (
        <>
          <span className="brand-mark" aria-hidden="true">
            {[...name][0]}
          </span>
          {name}
        </>
      )}
    </Link>
  )
}

/** An address or a number in a sentence, left to right and safe from page translation. */
export function Verbatim({ children }: { children: ReactNode }): ReactElement {
  return (
    <strong translate="no" dir="ltr">
      {children}
    </strong>
  )
}

export function Note({
  tone,
  children,
}: {
  tone: 'good' | 'plain' | 'bad'
  children: ReactNode
}): ReactElement {
  return (
    <p className={`note note-${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </p>
  )
}

/** What a code or a link is for, in the words of the team's own route. */
export function About({ words }: { words?: string }): ReactElement | null {
  if (!words) return null
  return (
    <p className="note about" dir="auto">
      {words}
    </p>
  )
}

/** The refusal of the last submission, when it is about no one field. */
export function PageAlert(): ReactElement | null {
  const reply = useActionData<FormReply>()
  const alert = useRef<HTMLParagraphElement>(null)
  useEffect(() => alert.current?.focus(), [reply])
  const t = useTranslator()
  const waiting = useWaitingForm()
  const hydrated = useHydrated()
  if (waiting && !(waiting.isJustAButton && hydrated))
    return <Note tone="plain">{t('confirm.sendAgain')}</Note>
  if (!reply?.message || reply.challenge) return null
  return (
    <p className="note note-bad" role="alert" tabIndex={-1} ref={alert}>
      {reply.message}
    </p>
  )
}

interface CardProps {
  title: string
  lead?: ReactNode
  children?: ReactNode
  footer?: ReactNode
  /** For a page that explains the refusal itself. */
  quiet?: boolean
}

export function Card({ title, lead, children, footer, quiet }: CardProps): ReactElement {
  return (
    <>
      <div className="card">
        <div className="card-head">
          <h1>{title}</h1>
          {lead && <p className="soft">{lead}</p>}
        </div>
        {!quiet && <PageAlert />}
        {children}
      </div>
      {footer && <p className="card-footer">{footer}</p>}
    </>
  )
}

interface PageProps extends CardProps {
  /** The OpenID client that this sign-in is for. */
  clientName?: string
}

/** A card alone on the page, under the app's name. */
export function Page({ clientName, ...props }: PageProps): ReactElement {
  return (
    <main className="page">
      <Brand />
      {clientName && (
        <p className="destination soft">
          <Message
            id="common.continueTo"
            values={{ client: <bdi translate="no">{clientName}</bdi> }}
          />
        </p>
      )}
      <Card {...props} />
    </main>
  )
}

/** A page with nothing left to do but go elsewhere. */
export function DeadEnd({
  to,
  label,
  ...page
}: PageProps & { to: string; label: string }): ReactElement {
  return (
    <Page {...page} quiet>
      <Link to={useOnJourney(to)} className="button">
        {label}
      </Link>
    </Page>
  )
}
