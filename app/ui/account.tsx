// The pieces that the account pages are made of.
import { Link } from '@remix-run/react'
import type { ComponentProps, ReactElement, ReactNode } from 'react'
import { utc } from '~/base/time'
import { Card } from './card'
import { useHydrated } from './hooks'

export function AccountCard(props: ComponentProps<typeof Card>): ReactElement {
  return (
    <main className="page page-inner">
      <Card {...props} footer={<Link to="/account">Back to your account</Link>} />
    </main>
  )
}

export function Section({
  title,
  action,
  children,
}: {
  title: string
  action?: ReactNode
  children: ReactNode
}): ReactElement {
  return (
    <section>
      <div className="spread section-head">
        <h2>{title}</h2>
        {action}
      </div>
      <ul className="rows">{children}</ul>
    </section>
  )
}

export function Row({
  title,
  detail,
  children,
}: {
  title: ReactNode
  detail: ReactNode
  children?: ReactNode
}): ReactElement {
  return (
    <li className="row">
      <div className="row-text">
        <div className="row-title">{title}</div>
        <div className="soft small">{detail}</div>
      </div>
      {children}
    </li>
  )
}

export function RowLink({
  to,
  verb,
  noun,
}: {
  to: string
  verb: string
  noun: string
}): ReactElement {
  return (
    <Link to={to} className="button button-secondary" aria-label={`${verb} ${noun}`}>
      {verb}
    </Link>
  )
}

/** In the reader's own time zone once scripts run, in UTC until then. */
export function When({ at }: { at: string }): ReactElement {
  const moment = new Date(at)
  const local =
    useHydrated() && moment.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })
  return <time dateTime={at}>{local || utc(moment)}</time>
}

export function ActivityRow({
  description,
  device,
  createdAt,
}: {
  description: string
  device: string
  createdAt: string
}): ReactElement {
  return (
    <Row
      title={description}
      detail={
        <>
          {device} · <When at={createdAt} />
        </>
      }
    />
  )
}

export function SessionRow({
  session,
  current,
  children,
}: {
  session: { device: string; ip: string; lastUsedAt: string }
  current: boolean
  children?: ReactNode
}): ReactElement {
  return (
    <Row
      title={
        <>
          {session.device} {current && <span className="badge">This device</span>}
        </>
      }
      detail={
        <>
          {session.ip} · last used <When at={session.lastUsedAt} />
        </>
      }
    >
      {children}
    </Row>
  )
}
