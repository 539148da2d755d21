import type { ActionFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import type { SignedInPage } from '~/http/signed-in'
import { AddressForm } from '~/ui/address-form'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Page } from '~/ui/card'
import { JourneyLink } from '~/ui/journey'
import { titled, useTranslator } from '~/ui/site'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('title.magicLink')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'sign-in')
}

export default function MagicLink(): ReactElement {
  const t = useTranslator()
  const { clientName } = useLoaderData<SignedInPage>()
  return (
    <Page
      clientName={clientName}
      title={t('title.magicLink')}
      lead={t('magicLink.lead')}
      footer={<JourneyLink to="/login">{t('magicLink.otherWay')}</JourneyLink>}
    >
      <AlreadySignedIn />
      <AddressForm button={t('magicLink.button')} />
    </Page>
  )
}
