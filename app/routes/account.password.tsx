import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { z } from 'zod'
import { changePassword } from '~/flows/passwords'
import { fields } from '~/http/fields'
import { requireRecentAddress } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { withQuery } from '~/input/redirect'
import { AccountCard } from '~/ui/account'
import { ActionForm, Button } from '~/ui/form'
import { NewPasswordField, PasswordField, Username } from '~/ui/password-field'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ currentPassword: fields.password, password: fields.password })

export const meta = titled('title.changePassword')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ currentPassword, password }) =>
    andThen('/account?done=password', changePassword(app, visitor, currentPassword, password)),
  )
}

export default function ChangePassword(): ReactElement {
  const t = useTranslator()
  const { email } = useLoaderData<typeof loader>()
  return (
    <AccountCard title={t('title.changePassword')} lead={t('changePassword.lead')}>
      <ActionForm>
        <Username address={email} />
        <PasswordField
          name="currentPassword"
          label={t('field.currentPassword')}
          aside={<Link to={withQuery('/forgot-password', { email })}>{t('login.forgot')}</Link>}
          autoFocus
        />
        <NewPasswordField label={t('field.newPassword')} />
        <Button>{t('account.changePassword')}</Button>
      </ActionForm>
    </AccountCard>
  )
}
