import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { addPasskey, removePasskey, renamePasskey } from '~/flows/account/passkeys'
import type { Account } from '~/flows/rules/describe-account'
import { fields } from '~/http/fields'
import { requireAccount } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard, When } from '~/ui/account'
import { AskFirst } from '~/ui/ask-first'
import { Note } from '~/ui/card'
import { useResult } from '~/ui/carried-over'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { AddPasskey } from '~/ui/passkey'
import { titled, useSite, useTranslator } from '~/ui/site'
import * as z from 'zod'

const schema = z.object({ id: fields.text, name: fields.name, credential: fields.credential })

export const meta = titled('title.passkeys')

export async function loader(args: LoaderFunctionArgs): Promise<Pick<Account, 'passkeys'>> {
  const { account } = await requireAccount(args, 'add-factor')
  return { passkeys: account.passkeys }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submit(args, schema, ({ id, name, credential }) => {
    switch (form.get('intent')) {
      case 'rename':
        return andThen('/account/passkeys?done=renamed', renamePasskey(app, visitor, id, name))
      case 'remove':
        return andThen('/account/passkeys?done=removed', removePasskey(app, visitor, id))
      default:
        return andThen('/account/passkeys?done=added', addPasskey(app, visitor, credential, name))
    }
  })
}

export default function Passkeys(): ReactElement {
  const t = useTranslator()
  const { passkeys } = useLoaderData<typeof loader>()
  const site = useSite()
  const result = useResult()
  const done = (['added', 'renamed', 'removed'] as const).find((step) => step === result)
  return (
    <AccountCard title={t('title.passkeys')} lead={t('passkey.lead')}>
      {done && <Note tone="good">{t(`passkey.${done}`)}</Note>}
      {passkeys.length > 0 && (
        <ul className="rows">
          {passkeys.map(({ id, name, createdAt, lastUsedAt }) => (
            <li key={id} className="row row-form">
              <ActionForm intent="rename" id={id} className="rename">
                <Field name="name" label={t('field.name')} defaultValue={name} autoComplete="off" />
                <Button look="secondary" label={t('passkey.renameNamed', { name })}>
                  {t('passkey.rename')}
                </Button>
              </ActionForm>
              <ActionForm intent="remove" id={id} className="spread small">
                <span className="soft">
                  <Message
                    id={lastUsedAt ? 'passkey.lastUsedAt' : 'passkey.addedAt'}
                    values={{ date: <When at={lastUsedAt ?? createdAt} /> }}
                  />
                </span>
                <AskFirst
                  look="link"
                  label={t('passkey.removeNamed', { name })}
                  question={t('passkey.removeQuestion', { name })}
                >
                  {t('passkey.remove')}
                </AskFirst>
              </ActionForm>
            </li>
          ))}
        </ul>
      )}
      {site.passkeys && <AddPasskey />}
      <noscript>
        <p className="note">{t('passkey.needsScript')}</p>
      </noscript>
    </AccountCard>
  )
}
