import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { z } from 'zod'
import { viewAccount, type Account } from '~/flows/account'
import { addPasskey, removePasskey, renamePasskey } from '~/flows/passkeys'
import { fields } from '~/http/fields'
import { unwrap } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard, When } from '~/ui/account'
import { Note } from '~/ui/card'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { AddPasskey } from '~/ui/passkey'
import { titled, useSite } from '~/ui/site'

const schema = z.object({ id: fields.text, name: fields.name, credential: fields.credential })

export const meta = titled('Passkeys')

export async function loader(args: LoaderFunctionArgs): Promise<Pick<Account, 'passkeys'>> {
  const { account } = unwrap(
    args,
    await viewAccount(args.context.app, args.context.visitor, 'recent'),
  )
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
  const { passkeys } = useLoaderData<typeof loader>()
  const site = useSite()
  const done = useSearchParams()[0].get('done') ?? ''
  return (
    <AccountCard
      title="Passkeys"
      lead="A passkey signs you in with your fingerprint, face or screen lock. It works only on this site, so nobody can trick you into giving it away."
    >
      {['added', 'renamed', 'removed'].includes(done) && <Note tone="good">Passkey {done}.</Note>}
      {passkeys.length > 0 && (
        <ul className="rows">
          {passkeys.map(({ id, name, createdAt, lastUsedAt }) => (
            <li key={id} className="row row-form">
              <ActionForm intent="rename" id={id} className="rename">
                <Field name="name" label="Name" defaultValue={name} autoComplete="off" />
                <Button look="secondary" label={`Rename ${name}`}>
                  Rename
                </Button>
              </ActionForm>
              <ActionForm intent="remove" id={id} className="spread small">
                <span className="soft">
                  {lastUsedAt ? 'Last used' : 'Added'} <When at={lastUsedAt ?? createdAt} />
                </span>
                <Button look="link" label={`Remove ${name}`}>
                  Remove
                </Button>
              </ActionForm>
            </li>
          ))}
        </ul>
      )}
      {site.passkeys && <AddPasskey />}
      <noscript>
        <p className="note">Adding a passkey needs JavaScript.</p>
      </noscript>
    </AccountCard>
  )
}
