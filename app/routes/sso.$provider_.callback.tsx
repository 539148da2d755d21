import { redirect, type LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { Reason } from '~/base/outcome'
import { returnFromProvider, type Setback } from '~/flows/sso/callback'
import { findProvider } from '~/flows/sso/start'
import { notFound } from '~/http/guards'
import { describe } from '~/http/words'
import type { MessageKey } from '~/i18n/translator'
import type { Journey } from '~/input/journey'
import { DeadEnd, Page } from '~/ui/card'
import { JourneyLink, useJourneyUrl } from '~/ui/journey'
import { titled, useSite, useTranslator } from '~/ui/site'
import { ProviderForm } from '~/ui/sso/provider-buttons'

const titles: Partial<Record<Reason, MessageKey>> = {
  'provider-cancelled': 'sso.cancelledTitle',
  'provider-stale': 'twoFactor.expiredTitle',
  'provider-no-address': 'twoFactor.title',
  'provider-not-linked': 'sso.notLinkedTitle',
  disabled: 'link.disabledTitle',
}

export const meta = titled('title.signIn')

export async function loader({ context, params, request }: LoaderFunctionArgs): Promise<Response> {
  const { app, visitor } = context
  const provider = findProvider(app, params.provider) ?? notFound()
  const result = await returnFromProvider(app, visitor, provider, new URL(request.url).searchParams)
  if (result.ok) {
    if (result.sessionToken) context.setSession(result.sessionToken)
    return redirect(result.next, 303)
  }
  const { text, status } = describe(result, visitor.t)
  const journey: Journey = { email: result.email, redirectTo: result.redirectTo ?? null }
  return Response.json(
    { ...result, journey, text, id: provider.id, name: provider.name },
    { status },
  )
}

export default function Callback(): ReactElement {
  const t = useTranslator()
  const { signup } = useSite()
  const toUrl = useJourneyUrl()
  const { reason, text, id, name, linking } = useLoaderData<
    Setback & { text: string; id: string; name: string }
  >()
  const title = t(titles[reason] ?? 'error.refusedTitle')
  if (linking) return <DeadEnd title={title} lead={text} to="/account" label={t('account.back')} />
  if (reason === 'provider-held')
    return <DeadEnd title={title} lead={text} to="/magic-link" label={t('login.byMail')} />
  if (reason === 'provider-not-linked')
    return <DeadEnd title={title} lead={text} to="/login" label={t('common.signIn')} />

  return (
    <Page title={title} lead={text}>
      <div className="choices">
        <JourneyLink to="/login" className="button">
          {t('magicLink.otherWay')}
        </JourneyLink>
        {reason !== 'provider-no-address' ? (
          <ProviderForm id={id} action={toUrl(`/sso/${id}`)}>
            {t('sso.again', { provider: name })}
          </ProviderForm>
        ) : (
          signup !== 'closed' && (
            <JourneyLink to="/signup" className="button button-secondary">
              {t('common.signUp')}
            </JourneyLink>
          )
        )}
      </div>
    </Page>
  )
}
