import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { findProvider, startAtProvider } from '~/flows/sso/start'
import { notFound, redirectToOf } from '~/http/guards'
import { submit } from '~/http/submit'
import { Page } from '~/ui/card'
import { JourneyLink, useJourneyUrl } from '~/ui/journey'
import { titled, useTranslator } from '~/ui/site'
import { ProviderForm } from '~/ui/sso/provider-buttons'

export const meta = titled('title.signIn')

export function loader({ context, params }: LoaderFunctionArgs): { id: string; name: string } {
  const { id, name } = findProvider(context.app, params.provider) ?? notFound()
  return { id, name }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, z.object({}), () =>
    startAtProvider(app, visitor, loader(args).id, { redirectTo: redirectToOf(args) }),
  )
}

/** Seen when the provider is down, or by following a link here, which signs nobody in by itself. */
export default function Provider(): ReactElement {
  const t = useTranslator()
  const keep = useJourneyUrl()
  const { id, name } = useLoaderData<typeof loader>()
  return (
    <Page title={t('title.signIn')}>
      <div className="choices">
        <ProviderForm id={id} action={keep(`/sso/${id}`)} look="primary">
          {t('sso.continueWith', { provider: name })}
        </ProviderForm>
        <JourneyLink to="/login" className="button button-secondary">
          {t('magicLink.otherWay')}
        </JourneyLink>
      </div>
    </Page>
  )
}
