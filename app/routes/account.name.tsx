import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { changeName } from '~/flows/account/page'
import { fields } from '~/http/fields'
import { requireSession } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard } from '~/ui/account'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ name: fields.name })

export const meta = titled('title.name')

export async function loader(args: LoaderFunctionArgs): Promise<{ name: string | null }> {
  return { name: (await requireSession(args)).user.name }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ name }) =>
    andThen('/account?done=name', changeName(app, visitor, name)),
  )
}

export default function Name(): ReactElement {
  const t = useTranslator()
  const { name } = useLoaderData<typeof loader>()
  return (
    <AccountCard title={t('title.name')} lead={t('name.lead')}>
      <ActionForm>
        <Field
          name="name"
          label={t('field.name')}
          autoComplete="name"
          defaultValue={name ?? ''}
          autoFocus
        />
        <Button>{t('name.button')}</Button>
      </ActionForm>
    </AccountCard>
  )
}
