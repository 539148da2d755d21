import type { ActionFunctionArgs } from '@remix-run/node'
import { useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { signInWithRecoveryCode } from '~/flows/sign-in/recovery-code'
import { fields } from '~/http/fields'
import { redirectToOf } from '~/http/guards'
import type { AddressPage } from '~/http/signed-in'
import { submit } from '~/http/submit'
import { Page } from '~/ui/card'
import { RecoveryCodeField } from '~/ui/code-field'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { JourneyLink } from '~/ui/journey'
import { titled, useTranslator } from '~/ui/site'

export { loadAddressPage as loader } from '~/http/signed-in'

const schema = z.object({ email: fields.email, code: fields.code })

export const meta = titled('title.recoveryCode')

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, (values) =>
    signInWithRecoveryCode(app, visitor, { ...values, redirectTo: redirectToOf(args) }),
  )
}

export default function RecoveryCode(): ReactElement {
  const t = useTranslator()
  const { clientName } = useLoaderData<AddressPage>()
  const email = useSearchParams()[0].get('email') ?? undefined
  return (
    <Page
      clientName={clientName}
      title={t('title.recoveryCode')}
      lead={t('passkeysOnly.codeLead')}
      footer={<JourneyLink to="/login">{t('magicLink.otherWay')}</JourneyLink>}
    >
      <ActionForm>
        <EmailField defaultValue={email} autoFocus={!email} />
        <RecoveryCodeField autoFocus={!!email} />
        <Button>{t('common.signIn')}</Button>
      </ActionForm>
      <p className="soft small">{t('passkeysOnly.noCode')}</p>
    </Page>
  )
}
