import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { AccountView } from '~/flows/account/page'
import { askForMail, signInAgain } from '~/http/entry-actions'
import { requireAccount } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { useJourneyUrl } from '~/ui/journey'
import { Message } from '~/ui/message'
import { PasskeySignIn } from '~/ui/passkey'
import { PasswordField, Username } from '~/ui/password-field'
import { titled, useTranslator } from '~/ui/site'

export const meta = titled('title.confirm')

/** A session that lacks a required second factor comes here too, to pass it or to set it up. */
const NEED = 'first-factor'

export async function loader(
  args: LoaderFunctionArgs,
): Promise<
  { email: string; hasPasskey: boolean } & Pick<AccountView, 'hasPassword' | 'passkeysOnly'>
> {
  const { account, hasPassword, passkeysOnly } = await requireAccount(args, NEED)
  return {
    email: account.email,
    hasPasskey: account.passkeys.length > 0,
    hasPassword,
    passkeysOnly,
  }
}

/** Confirming is signing in again: the same factors, and a new session in place of the old. */
export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { form } = args.context
  form.set('email', (await requireAccount(args, NEED)).account.email)
  return form.get('intent') === 'mail' ? askForMail(args, 'sign-in') : signInAgain(args)
}

export default function Confirm(): ReactElement {
  const t = useTranslator()
  const keep = useJourneyUrl()
  const { email, hasPasskey, hasPassword, passkeysOnly } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title={t('title.confirm')}
      lead={<Message id="confirm.lead" values={{ email: <Verbatim>{email}</Verbatim> }} />}
    >
      {hasPassword && (
        <>
          <ActionForm>
            <Username address={email} />
            <PasswordField autoFocus />
            <Button>{t('confirm.button')}</Button>
          </ActionForm>
          <p className="or">{t('common.or')}</p>
        </>
      )}
      <div className="choices">
        {!passkeysOnly && (
          <ActionForm intent="mail">
            <Button look={hasPassword ? 'secondary' : 'primary'}>{t('confirm.byMail')}</Button>
          </ActionForm>
        )}
        {hasPasskey && (
          <PasskeySignIn ceremony="confirm" look={passkeysOnly ? 'primary' : 'secondary'} />
        )}
        {passkeysOnly && (
          <Link to={keep('/recovery-code', email)} className="button button-secondary">
            {t('twoFactor.useRecoveryCode')}
          </Link>
        )}
      </div>
    </AccountCard>
  )
}
