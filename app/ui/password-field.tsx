import { useRef, useState, type ReactElement } from 'react'
import type { Strength } from '~/input/password-strength'
import { Field, type FieldProps } from './field'
import { useSite, useTranslator } from './site'

export function PasswordField(props: Partial<FieldProps>): ReactElement {
  const t = useTranslator()
  const [shown, setShown] = useState(false)
  const toggle = (
    <button type="button" className="field-toggle needs-script" onClick={() => setShown(!shown)}>
      {t(shown ? 'field.hide' : 'field.show')}
    </button>
  )
  return (
    <Field
      name="password"
      label={t('field.password')}
      type={shown ? 'text' : 'password'}
      dir="ltr"
      autoComplete="current-password"
      autoCapitalize="none"
      spellCheck={false}
      required
      control={toggle}
      {...props}
    />
  )
}

export function NewPasswordField(props: Partial<FieldProps>): ReactElement {
  const t = useTranslator()
  const { minPasswordLength } = useSite()
  const [strength, setStrength] = useState<Strength>()
  const latest = useRef('')

  async function estimate(password: string): Promise<void> {
    latest.current = password
    // The word list is larger than the rest of the app, so it loads at the first keystroke.
    const estimator = await import('~/input/password-strength').catch(() => undefined)
    if (latest.current !== password) return
    setStrength(
      [...password].length < minPasswordLength ? undefined : estimator?.strengthOf(password),
    )
  }

  const hint = (
    <>
      <span className="meter needs-script" data-strength={strength} />
      <span aria-live="polite">
        {strength ? t(`strength.${strength}`) : t('strength.minimum', { count: minPasswordLength })}
      </span>
    </>
  )
  return (
    <PasswordField
      autoComplete="new-password"
      hint={hint}
      onChange={(event) => void estimate(event.target.value)}
      {...props}
    />
  )
}

/** Tells a password manager which account the password belongs to. */
export function Username({ address }: { address: string }): ReactElement {
  return <input type="text" autoComplete="username" value={address} readOnly hidden />
}
