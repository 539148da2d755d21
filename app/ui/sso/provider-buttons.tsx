import type { ReactElement, ReactNode } from 'react'
import { formIdOf } from '~/http/form-reply'
import { toHref } from '~/input/redirect'
import { useResumedPost } from '../carried-over'
import { useJourneyUrl } from '../journey'
import { useSite, useTranslator } from '../site'

const WITH_LOGO = ['google', 'github', 'microsoft']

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
  children: ReactNode
}): ReactElement {
  const site = useSite()
  useResumedPost(formIdOf(id))
  return (
    <form id={formIdOf(id)} method="post" action={toHref(site, action)} className="stack">
      <input type="hidden" name="intent" value={id} />
      <button className={`button button-${look}`}>
        {WITH_LOGO.includes(id) && look === 'secondary' && (
          <img src={toHref(site, `/logos/${id}.svg`)} alt="" className={`logo logo-${id}`} />
        )}
        {children}
      </button>
    </form>
  )
}

/** One for each identity provider that is set. Several share a row, and show only their names. */
export function ProviderButtons(): ReactElement | null {
  const t = useTranslator()
  const toUrl = useJourneyUrl()
  const { providers } = useSite()
  if (providers.length === 0) return null
  return (
    <div className="providers">
      {providers.map(({ id, name }) => {
        const words = t('sso.continueWith', { provider: name })
        return (
          <ProviderForm key={id} id={id} action={toUrl(`/sso/${id}`)}>
            {providers.length === 1 ? (
              words
            ) : (
              <>
                <span className="unseen">{words}</span>{' '}
                <span aria-hidden="true" translate="no">
                  {name}
                </span>
              </>
            )}
          </ProviderForm>
        )
      })}
    </div>
  )
}
