// The pieces that the account pages are made of.
import { Link, useLocation } from '@remix-run/react'
import type { ComponentProps, ReactElement, ReactNode } from 'react'
import type { ChangeView } from '~/http/recovery'
import { formatUtc } from '~/i18n/formats'
import type { MessageKey, Translator } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { Card } from './card'
import { useHydrated } from './hooks'
import { useJourney } from './journey'
import { Message } from './message'
import { useSite, useTranslator } from './site'

export function AccountCard(props: ComponentProps<typeof Card>): ReactElement {
  const t = useTranslator()
  const { redirectTo } = useJourney()
  // Leaving a confirmation gives up the change that needed it, but no journey to another app.
  const givesUp =
    useLocation().pathname === '/account/confirm' && /^\/(account|admin)\b/.test(redirectTo ?? '')
  const back = journeyUrl(useSite(), '/account', { redirectTo: givesUp ? null : redirectTo })
  return (
    <main className="page page-inner">
      <Card {...props} footer={<Link to={back}>{t('account.back')}</Link>} />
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

/** `label` is for a screen reader: the verb with what it acts on. */
export function RowLink({
  to,
  verb,
  label,
}: {
  to: string
  verb: MessageKey
  label: MessageKey
}): ReactElement {
  const t = useTranslator()
  return (
    <Link to={to} className="button button-secondary" aria-label={t(label)}>
      {t(verb)}
    </Link>
  )
}

type DateStyle = Pick<Translator, 'language' | 'locale'>

/** The page's language, in the browser's region if it has one: en-GB puts the day first. */
function formatLocal({ language }: DateStyle, moment: Date): string {
  const locale = navigator.languages.find((tag) => tag.startsWith(`${language}-`)) ?? language
  return moment.toLocaleString(locale, {
    dateStyle: 'medium',
    timeStyle: 'short',
    numberingSystem: 'latn',
  })
}

/** In the reader's own time zone once scripts run, in UTC until then. */
export function Time({ at, style }: { at: string; style: DateStyle }): ReactElement {
  const format = useHydrated() ? formatLocal : formatUtc
  // Node and the browser may have different versions of the locale data.
  return (
    <time dateTime={at} suppressHydrationWarning>
      {format(style, new Date(at))}
    </time>
  )
}

/** A time in the page's language. */
export function When({ at }: { at: string }): ReactElement {
  return <Time at={at} style={useTranslator()} />
}

export function ActivityRow({ description, device, createdAt }: ChangeView): ReactElement {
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
  session: { device: string; ip: string; lastUsedAt: string; boundAt?: string }
  current: boolean
  children?: ReactNode
}): ReactElement {
  const t = useTranslator()
  return (
    <Row
      title={
        <>
          {session.device} {current && <span className="badge">{t('sessions.thisDevice')}</span>}
        </>
      }
      detail={
        <>
          <Message
            id="sessions.lastUsed"
            values={{ ip: <bdi>{session.ip}</bdi>, date: <When at={session.lastUsedAt} /> }}
          />
          {session.boundAt && <div>{t('sessions.bound')}</div>}
        </>
      }
    >
      {children}
    </Row>
  )
}
