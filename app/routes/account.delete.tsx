import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { z } from 'zod'
import { deleteAccount } from '~/flows/delete-account'
import { fields } from '~/http/fields'
import { requireRecentAddress } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard } from '~/ui/account'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

const schema = z.object({ email: fields.email })

export const meta = titled('Delete your account')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ email }) =>
    andThen('/login?done=deleted', deleteAccount(app, visitor, email)),
  )
}

export default function DeleteAccount(): ReactElement {
  const { email } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title="Delete your account"
      lead={
        <>
          This cannot be undone. To go ahead, type <strong>{email}</strong>.
        </>
      }
    >
      <ActionForm>
        <EmailField autoComplete="off" autoFocus />
        <Button look="danger">Delete my account</Button>
      </ActionForm>
    </AccountCard>
  )
}
