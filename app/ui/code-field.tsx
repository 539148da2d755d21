import type { ChangeEvent, ReactElement } from 'react'
import { tidyCode } from '~/input/code'
import { Field, type FieldProps } from './field'
import { useTranslator } from './site'

/** One real input, so that pasting, autofill and screen readers work. It submits when full. */
export function CodeField({
  digits,
  ...props
}: { digits: number } & Partial<FieldProps>): ReactElement {
  const t = useTranslator()
  function submitWhenFull({ target }: ChangeEvent<HTMLInputElement>): void {
    if (new RegExp(`^\\d{${digits}}$`).test(tidyCode(target.value))) target.form?.requestSubmit()
  }
  return (
    <Field
      name="code"
      label={t('field.code', { count: digits })}
      dir="ltr"
      className="code-input"
      inputMode="numeric"
      autoComplete="one-time-code"
      spellCheck={false}
      required
      onChange={submitWhenFull}
      {...props}
    />
  )
}
