import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { deleteAccount } from '~/flows/account/delete'
import { fields } from '~/http/fields'
import { requireAccount } from '~/http/guards'
import { submit } from '~/http/submit'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ email: fields.email })

export const meta = titled('title.delete')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string; restorable: boolean }> {
  const { account, strongSession } = await requireAccount(args, 'recent')
  return { email: account.email, restorable: !strongSession || account.openChanges.length > 0 }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ email }) => deleteAccount(app, visitor, email))
}

export default function DeleteAccount(): ReactElement {
  const t = useTranslator()
  const { email, restorable } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title={t('title.delete')}
      lead={
        <Message
          id={restorable ? 'delete.leadRestorable' : 'delete.lead'}
          values={{ email: <Verbatim>{email}</Verbatim> }}
        />
      }
    >
      <ActionForm>
        <EmailField autoComplete="off" autoFocus />
        <Button look="danger">{t('delete.button')}</Button>
      </ActionForm>
    </AccountCard>
  )
}
