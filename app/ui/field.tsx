import { useField, type FieldMetadata } from '@conform-to/react'
import { useActionData } from '@remix-run/react'
import {
  useEffect,
  useRef,
  type AriaAttributes,
  type InputHTMLAttributes,
  type ReactElement,
  type ReactNode,
  type RefObject,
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

interface InputState<Element> {
  field: FieldMetadata<string>
  /** True once the form has been answered, and so has what was posted. */
  wasPosted: boolean
  /** For the element: its id, and what ties it to its error and its hint. */
  props: { ref: RefObject<Element>; id: string; autoFocus?: boolean } & AriaAttributes
  /** The error and the hint. */
  notes: ReactElement
}

/** What every kind of input does with a refusal: it shows it, and the first takes the focus. */
export function useInput<Element extends HTMLInputElement | HTMLSelectElement>(
  name: string,
  hint?: ReactNode,
  autoFocus?: boolean,
): InputState<Element> {
  const [field, form] = useField<string>(name)
  const reply = useActionData<FormReply>()
  const ref = useRef<Element>(null)
  // Conform keeps an error until this form's next refusal, also after a success.
  const error = reply?.formId === form.id ? field.errors?.[0] : undefined
  const hintId = `${field.id}-hint`

  // On every reply, since the same error twice in a row changes nothing else.
  useEffect(() => {
    const self = ref.current
    if (!error || self?.form?.querySelector('[aria-invalid]') !== self) return
    self?.focus()
    if (name === 'code' && self instanceof HTMLInputElement) self.select()
  }, [reply, error, name])

  const props = {
    ref,
    id: field.id,
    autoFocus: form.valid ? autoFocus : !!error,
    'aria-invalid': error ? true : undefined,
    'aria-describedby':
      [error && field.errorId, hint && hintId].filter(Boolean).join(' ') || undefined,
  }
  const notes = (
    <>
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
    </>
  )
  return { field, wasPosted: !!form.status, props, notes }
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
  const { field, props, notes } = useInput<HTMLInputElement>(input.name, hint, autoFocus)
  return (
    <div className="field">
      <label htmlFor={field.id}>{label}</label>
      <div className="field-input" dir={input.dir}>
        <input
          type="text"
          {...input}
          {...props}
          defaultValue={field.initialValue ?? defaultValue}
        />
        {control}
      </div>
      {aside && <span className="field-aside">{aside}</span>}
      {notes}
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
