import type { ChangeEvent, ReactElement } from 'react'
import { tidyCode } from '~/input/code'
import { Field, type FieldProps } from './field'

/** One real input, so that pasting, autofill and screen readers work. It submits when full. */
export function CodeField({
  digits,
  ...props
}: { digits: number } & Partial<FieldProps>): ReactElement {
  function submitWhenFull({ target }: ChangeEvent<HTMLInputElement>): void {
    if (new RegExp(`^\\d{${digits}}$`).test(tidyCode(target.value))) target.form?.requestSubmit()
  }
  return (
    <Field
      name="code"
      label={`${digits}-digit code`}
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
