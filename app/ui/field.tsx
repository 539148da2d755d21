import { useField } from '@conform-to/react'
import { useActionData } from '@remix-run/react'
import {
  useEffect,
  useRef,
  type InputHTMLAttributes,
  type ReactElement,
  type ReactNode,
} from 'react'
import type { FormReply } from '~/http/form-reply'
import { useTranslator } from './site'

export interface FieldProps extends InputHTMLAttributes<HTMLInputElement> {
  name: string
  label: string
  hint?: ReactNode
  /** Shown at the end of the label's line. */
  aside?: ReactNode
  /** Shown inside the input, at its end. */
  control?: ReactNode
}

export function Field({
  label,
  hint,
  aside,
  control,
  defaultValue,
  autoFocus,
  ...input
}: FieldProps): ReactElement {
  const [field, form] = useField<string>(input.name)
  const reply = useActionData<FormReply>()
  const element = useRef<HTMLInputElement>(null)
  // Conform keeps an error until this form's next refusal, also after a success.
  const error = reply?.formId === form.id ? field.errors?.[0] : undefined
  const hintId = `${field.id}-hint`

  // On every reply, since the same error twice in a row changes nothing else.
  useEffect(() => {
    const self = element.current
    if (!error || self?.form?.querySelector('[aria-invalid]') !== self) return
    self?.focus()
    if (input.name === 'code') self?.select()
  }, [reply, error, input.name])

  return (
    <div className="field">
      <label htmlFor={field.id}>{label}</label>
      <div className="field-input" dir={input.dir}>
        <input
          type="text"
          {...input}
          ref={element}
          id={field.id}
          defaultValue={field.initialValue ?? defaultValue}
          autoFocus={form.valid ? autoFocus : !!error}
          aria-invalid={error ? true : undefined}
          aria-describedby={
            [error && field.errorId, hint && hintId].filter(Boolean).join(' ') || undefined
          }
        />
        {control}
      </div>
      {aside && <span className="field-aside">{aside}</span>}
      {error && (
        <p id={field.errorId} className="field-error" role="alert">
          {error}
        </p>
      )}
      {hint && (
        <div id={hintId} className="field-hint">
          {hint}
        </div>
      )}
    </div>
  )
}

/** Not `type="email"`: browsers refuse or rewrite addresses that the server can read. */
export function EmailField(props: Partial<FieldProps>): ReactElement {
  const t = useTranslator()
  return (
    <Field
      name="email"
      label={t('field.email')}
      dir="ltr"
      inputMode="email"
      autoComplete="email"
      autoCapitalize="none"
      autoCorrect="off"
      spellCheck={false}
      required
      {...props}
    />
  )
}
