import { useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { EmailField } from './field'
import { ActionForm, Button } from './form'

export function AddressForm({ label, button }: { label?: string; button: string }): ReactElement {
  const [query] = useSearchParams()
  return (
    <ActionForm>
      <EmailField
        label={label ?? 'Email address'}
        defaultValue={query.get('email') ?? undefined}
        autoFocus
      />
      <Button>{button}</Button>
    </ActionForm>
  )
}
