import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { removePhone } from '~/flows/account/phone'
import { requestText } from '~/flows/codes/request-code'
import { fields } from '~/http/fields'
import { notFound, requireAccount } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { titled, useSite, useTranslator } from '~/ui/site'

const schema = z.object({ phone: fields.text })

export const meta = titled('title.phone')

export async function loader(args: LoaderFunctionArgs): Promise<{ phone: string | null }> {
  const { phone } = (await requireAccount(args, 'recent')).account
  return args.context.app.policy.smsCountries || phone ? { phone } : notFound()
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submit(args, schema, ({ phone }) =>
    form.get('intent') === 'remove'
      ? andThen('/account?done=phone-removed', removePhone(app, visitor))
      : requestText(app, visitor, phone),
  )
}

export default function Phone(): ReactElement {
  const t = useTranslator()
  const { phone } = useLoaderData<typeof loader>()
  const site = useSite()
  return (
    <AccountCard
      title={t('title.phone')}
      lead={
        <Message
          id={phone ? 'phone.leadWithNumber' : 'phone.lead'}
          values={{ number: <Verbatim>{phone}</Verbatim> }}
        />
      }
    >
      {site.phone && (
        <ActionForm>
          <Field
            name="phone"
            type="tel"
            label={t(phone ? 'phone.newLabel' : 'phone.label')}
            hint={t('phone.hint', { example: '+44' })}
            dir="ltr"
            autoComplete="tel"
            autoFocus
          />
          <Button>{t('phone.button')}</Button>
        </ActionForm>
      )}
      {phone && (
        <ActionForm intent="remove">
          <Button look="danger">{t('phone.remove')}</Button>
        </ActionForm>
      )}
    </AccountCard>
  )
}
