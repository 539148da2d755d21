import { Form, useActionData, useSearchParams } from '@remix-run/react'
import type { ReactElement, ReactNode } from 'react'
import { formIdOf, type FormReply } from '~/http/form-reply'
import { useWaitingForm } from '../carried-over'
import { Field, type FieldProps } from '../field'
import { ActionForm } from '../form'

/** For an address, an id or a URL, which the browser must neither fill in nor correct. */
const VERBATIM = {
  autoComplete: 'off',
  autoCapitalize: 'none',
  autoCorrect: 'off',
  spellCheck: false,
}

export function PlainField(props: FieldProps): ReactElement {
  return <Field {...VERBATIM} {...props} />
}

/** Puts what is typed into the query, as `q`. */
export function SearchForm({
  label,
  button = 'Search',
  error,
}: {
  label: string
  button?: string
  error?: string
}): ReactElement {
  const typed = useSearchParams()[0].get('q') ?? ''
  return (
    <Form role="search" className="admin-inline">
      <div className="field">
        <label htmlFor="q">{label}</label>
        <input
          {...VERBATIM}
          key={typed}
          id="q"
          name="q"
          type="search"
          defaultValue={typed}
          aria-invalid={error ? true : undefined}
          aria-describedby={error && 'q-error'}
        />
        {error && (
          <p id="q-error" className="field-error" role="alert">
            {error}
          </p>
        )}
      </div>
      <button className="button">{button}</button>
    </Form>
  )
}

interface ConfirmFormProps {
  intent: string
  id?: string
  summary: string
  /** What it will do. */
  warning: string
  once?: boolean
  children: ReactNode
}

/** A form that cannot be undone, so it takes two steps. It stays open if it was refused. */
export function ConfirmForm({
  intent,
  id,
  summary,
  warning,
  once,
  children,
}: ConfirmFormProps): ReactElement {
  const reply = useActionData<FormReply>()
  const waiting = useWaitingForm()
  const wasRefused = (reply ?? waiting)?.formId === formIdOf(intent, id) && !reply?.done
  return (
    <details className="admin-confirm" open={wasRefused || undefined}>
      <summary>{summary}</summary>
      <ActionForm intent={intent} id={id} once={once} className="admin-form">
        <p className="soft small">{warning}</p>
        {children}
      </ActionForm>
    </details>
  )
}
