import {
  redirect,
  type ActionFunctionArgs,
  type LoaderFunctionArgs,
  type MetaFunction,
} from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { changePassword, setFirstPassword } from '~/flows/account/password'
import { fields } from '~/http/fields'
import { requireAccount } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { withQuery } from '~/input/redirect'
import { AccountCard } from '~/ui/account'
import { ActionForm, Button } from '~/ui/form'
import { NewPasswordField, PasswordField, Username } from '~/ui/password-field'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ currentPassword: fields.optionalPassword, password: fields.password })

const titleFor = (hasPassword?: boolean) =>
  hasPassword ? 'title.changePassword' : 'title.setPassword'

export const meta: MetaFunction<typeof loader> = (args) =>
  titled(titleFor(args.data?.hasPassword))(args)

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string; hasPassword: boolean }> {
  if (args.context.app.policy.passwordMode === 'off') throw redirect('/account')
  const { account, hasPassword } = await requireAccount(args, 'recent')
  return { email: account.email, hasPassword }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const typed = form.get('currentPassword') ?? undefined
  return submit(args, schema, ({ currentPassword, password }) =>
    currentPassword
      ? andThen(
          '/account?done=password',
          changePassword(app, visitor, currentPassword, password, typed),
        )
      : andThen('/account?done=password-set', setFirstPassword(app, visitor, password)),
  )
}

export default function Password(): ReactElement {
  const t = useTranslator()
  const { email, hasPassword } = useLoaderData<typeof loader>()
  return (
    <AccountCard title={t(titleFor(hasPassword))} lead={t('changePassword.lead')}>
      <ActionForm>
        <Username address={email} />
        {hasPassword && (
          <PasswordField
            name="currentPassword"
            label={t('field.currentPassword')}
            aside={<Link to={withQuery('/forgot-password', { email })}>{t('login.forgot')}</Link>}
            autoFocus
          />
        )}
        <NewPasswordField label={t('field.newPassword')} autoFocus={!hasPassword} />
        <Button>{t(hasPassword ? 'account.changePassword' : 'reset.save')}</Button>
      </ActionForm>
    </AccountCard>
  )
}
