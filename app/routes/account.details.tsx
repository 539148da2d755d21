import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { saveOwnFields, viewOwnFields } from '~/flows/account/fields'
import { notFound, unwrap } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { fieldInputsOf, toFieldViews, type FieldView } from '~/http/user-fields'
import { AccountCard } from '~/ui/account'
import { ActionForm, Button } from '~/ui/form'
import { titled, useTranslator } from '~/ui/site'
import { UserFields } from '~/ui/user-fields'

export const meta = titled('title.details')

export async function loader(args: LoaderFunctionArgs): Promise<FieldView[]> {
  const { app, visitor } = args.context
  const { fields, values } = unwrap(args, await viewOwnFields(app, visitor, 'all'))
  const views = toFieldViews(app, fields, visitor.t.language, values)
  return views.length > 0 ? views : notFound()
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submit(args, z.object({ ...fieldInputsOf(args.context) }), () =>
    andThen('/account?done=details', saveOwnFields(app, visitor, 'all', Object.fromEntries(form))),
  )
}

export default function Details(): ReactElement {
  const t = useTranslator()
  return (
    <AccountCard title={t('title.details')}>
      <ActionForm>
        <UserFields fields={useLoaderData<typeof loader>()} />
        <Button>{t('name.button')}</Button>
      </ActionForm>
    </AccountCard>
  )
}
