import type { ReactElement } from 'react'
import { useKeepRedirect, useSite, useTranslator } from '../site'

/** A plain form: after Remix's own, the Back button would find the page still waiting for its answer. */
export function ProviderForm({
  action,
  id,
  look = 'secondary',
  children,
}: {
  action: string
  id: string
  look?: 'primary' | 'secondary'
  children: string
}): ReactElement {
  return (
    <form method="post" action={action} className="stack">
      <input type="hidden" name="intent" value={id} />
      <button className={`button button-${look}`}>{children}</button>
    </form>
  )
}

/** One for each identity provider that is set. */
export function ProviderButtons(): ReactElement[] {
  const t = useTranslator()
  const keep = useKeepRedirect()
  return useSite().providers.map(({ id, name }) => (
    <ProviderForm key={id} id={id} action={keep(`/sso/${id}`)}>
      {t('sso.continueWith', { provider: name })}
    </ProviderForm>
  ))
}
