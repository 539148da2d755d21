import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { Account } from '~/flows/rules/describe-account'
import { unlinkIdentity } from '~/flows/sso/link'
import { startLinking } from '~/flows/sso/start'
import { fields } from '~/http/fields'
import { requireAccount } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard } from '~/ui/account'
import { Note } from '~/ui/card'
import { useResult } from '~/ui/carried-over'
import { titled, useSite, useTranslator } from '~/ui/site'
import { LinkedAccounts } from '~/ui/sso/linked-accounts'
import { ProviderForm } from '~/ui/sso/provider-buttons'
import * as z from 'zod'

const schema = z.object({ intent: fields.text, id: fields.text })

export const meta = titled('title.linked')

export async function loader(args: LoaderFunctionArgs): Promise<Pick<Account, 'linkedAccounts'>> {
  const { account } = await requireAccount(args, 'recent')
  return { linkedAccounts: account.linkedAccounts }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ intent, id }) =>
    intent === 'unlink'
      ? andThen('/account/linked?done=unlinked', unlinkIdentity(app, visitor, id))
      : startLinking(app, visitor, intent),
  )
}

export default function Linked(): ReactElement {
  const t = useTranslator()
  const { linkedAccounts } = useLoaderData<typeof loader>()
  const { providers } = useSite()
  const result = useResult()
  const done = (['linked', 'unlinked'] as const).find((step) => step === result)
  return (
    <AccountCard title={t('title.linked')} lead={t('sso.lead')}>
      {done && <Note tone="good">{t(`sso.${done}`)}</Note>}
      <LinkedAccounts accounts={linkedAccounts} />
      <div className="choices">
        {providers.map(({ id, name }) => (
          <ProviderForm key={id} id={id} action="/account/linked">
            {t('sso.link', { provider: name })}
          </ProviderForm>
        ))}
      </div>
    </AccountCard>
  )
}
