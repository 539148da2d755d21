// The pieces that the console's pages are made of. They are in English, whatever the visitor's language.
import { Link } from '@remix-run/react'
import type { ReactElement, ReactNode } from 'react'
import { Time } from '../account'
import { Note, PageAlert } from '../card'
import { useResult } from '../carried-over'

const ENGLISH = { language: 'en', locale: 'en' }

export function Moment({ at }: { at: string }): ReactElement {
  return <Time at={at} style={ENGLISH} />
}

interface AdminPageProps {
  title: ReactNode
  lead?: ReactNode
  /** Shown beside the title. */
  aside?: ReactNode
  /** What each result confirms. */
  confirmations?: Record<string, string>
  children: ReactNode
}

export function AdminPage({
  title,
  lead,
  aside,
  confirmations = {},
  children,
}: AdminPageProps): ReactElement {
  const done = useResult() ?? ''
  return (
    <>
      <div className="admin-head">
        <div className="spread">
          <h1>{title}</h1>
          {aside}
        </div>
        {lead && <p className="soft">{lead}</p>}
      </div>
      {Object.hasOwn(confirmations, done) && <Note tone="good">{confirmations[done]}</Note>}
      <PageAlert />
      {children}
    </>
  )
}

export function Panel({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <section>
      <h2 className="section-head">{title}</h2>
      <div className="admin-panel">{children}</div>
    </section>
  )
}

export function Empty({ children }: { children: ReactNode }): ReactElement {
  return <p className="admin-panel soft centered">{children}</p>
}

export function Badge({
  tone,
  children,
}: {
  tone: 'good' | 'plain' | 'warning' | 'bad'
  children: ReactNode
}): ReactElement {
  return <span className={`badge badge-${tone}`}>{children}</span>
}

const STATE_TONES = {
  active: 'good',
  unverified: 'warning',
  disabled: 'bad',
  deleted: 'plain',
} as const

export function StateBadge({ state }: { state: keyof typeof STATE_TONES }): ReactElement {
  return <Badge tone={STATE_TONES[state]}>{state}</Badge>
}

/** Links that choose one view of a page. */
export function Tabs({
  label,
  tabs,
}: {
  label: string
  tabs: { to: string; text: string; current: boolean }[]
}): ReactElement {
  return (
    <nav className="admin-tabs" aria-label={label}>
      {tabs.map(({ to, text, current }) => (
        <Link key={to} to={to} aria-current={current || undefined}>
          {text}
        </Link>
      ))}
    </nav>
  )
}

/** Leaves out the facts that have no value. */
export function Facts({ facts }: { facts: [label: string, value: ReactNode][] }): ReactElement {
  return (
    <dl className="admin-facts">
      {facts.map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  )
}

/** A value that is stored only as a hash. */
export function ShownOnce({
  title,
  values,
}: {
  title: string
  values: [label: string, value: string][]
}): ReactElement {
  return (
    <section className="admin-secret" role="status" tabIndex={-1} ref={focus}>
      <h2>{title}</h2>
      <Facts facts={values.map(([label, value]) => [label, <code translate="no">{value}</code>])} />
    </section>
  )
}

/** The form that made it may be far down the page. */
function focus(element: HTMLElement | null): void {
  element?.focus()
}
