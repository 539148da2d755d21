import type { ReactElement, ReactNode } from 'react'
import { useInput } from './field'

interface Props {
  name: string
  label: string
  hint?: string
  required?: boolean
}

export function Checkbox({
  label,
  hint,
  link,
  defaultChecked,
  ...input
}: Props & { defaultChecked?: boolean; /** Follows the label. */ link?: ReactNode }): ReactElement {
  const { field, wasPosted, props, notes } = useInput<HTMLInputElement>(input.name, hint)
  return (
    <div className="check">
      <input
        type="checkbox"
        {...input}
        {...props}
        defaultChecked={wasPosted ? !!field.initialValue : defaultChecked}
      />
      <div className="check-text">
        <span>
          <label htmlFor={field.id}>{label}</label> {link}
        </span>
        {notes}
      </div>
    </div>
  )
}

export function Select({
  label,
  hint,
  options,
  defaultValue,
  ...input
}: Props & { options: [value: string, text: string][]; defaultValue?: string }): ReactElement {
  const { field, props, notes } = useInput<HTMLSelectElement>(input.name, hint)
  return (
    <div className="field">
      <label htmlFor={field.id}>{label}</label>
      <select {...input} {...props} defaultValue={field.initialValue ?? defaultValue}>
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
      {notes}
    </div>
  )
}
