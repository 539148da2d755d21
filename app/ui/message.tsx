import { Link } from '@remix-run/react'
import { createElement, Fragment, type ReactElement, type ReactNode } from 'react'
import type { MessageKey, Values } from '~/i18n/translator'
import { useOnJourney } from './journey'
import { useTranslator } from './site'

interface MessageProps {
  id: MessageKey
  values?: Values<ReactElement>
  /** Where the message's `<link>` leads. */
  to?: string
}

/** Passed one by one, children need no keys. */
function inOrder(children: ReactNode[]): ReactElement {
  return createElement(Fragment, null, ...children)
}

function MessageLink({ to, children }: { to: string; children: ReactNode }): ReactElement {
  const url = useOnJourney(to)
  return (
    <Link to={url} reloadDocument={!url.startsWith('/')}>
      {children}
    </Link>
  )
}

/** A message with elements in it. For one that is only text, call the translator. */
export function Message({ id, values, to = '' }: MessageProps): ReactElement {
  const link = (children: ReactNode[]) => <MessageLink to={to}>{inOrder(children)}</MessageLink>
  return inOrder(useTranslator().parts<ReactElement>(id, { link, ...values }))
}
