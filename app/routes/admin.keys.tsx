import type { ActionFunctionArgs, LoaderFunctionArgs, SerializeFrom } from '@remix-run/node'
import { useActionData, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import {
  createKeyAsAdmin,
  revokeKeyAsAdmin,
  rotateKeyAsAdmin,
  viewKeys,
  type KeyItem,
  type NewKey,
} from '~/flows/admin/keys'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import type { FormReply } from '~/http/form-reply'
import { andThen } from '~/http/submit'
import { Section } from '~/ui/account'
import { ConfirmForm, PlainField } from '~/ui/admin/forms'
import { AdminPage, Badge, Moment, Panel, ShownOnce } from '~/ui/admin/page'
import { Field } from '~/ui/field'
import { Checkbox } from '~/ui/choice-fields'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

const schema = z.object({
  id: fields.text,
  name: fields.name,
  verify: fields.text,
  users: fields.text,
  graceHours: fields.text,
})

export const meta = titled('API keys')

export async function loader(args: LoaderFunctionArgs): Promise<{ keys: KeyItem[] }> {
  await requireAdmin(args)
  return { keys: await viewKeys(args.context.app) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submitAsAdmin(args, schema, ({ id, name, graceHours, ...ticked }) => {
    switch (form.get('intent')) {
      case 'revoke':
        return andThen('/admin/keys?done=revoked', revokeKeyAsAdmin(app, visitor, id))
      case 'rotate':
        return rotateKeyAsAdmin(app, visitor, id, graceHours)
      default:
        return createKeyAsAdmin(
          app,
          visitor,
          name,
          (['verify', 'users'] as const).filter((scope) => ticked[scope]),
        )
    }
  })
}

function KeyRow(key: SerializeFrom<KeyItem>): ReactElement {
  const { id, name, scopes, createdAt, revokedAt, lastUsedAt, previousUntil } = key
  return (
    <li className="row row-form">
      <div>
        <div className="row-title">
          <bdi>{name}</bdi> {revokedAt && <Badge tone="plain">revoked</Badge>}
        </div>
        <div className="soft small">
          {scopes.join(', ')} · created <Moment at={createdAt} /> ·{' '}
          {lastUsedAt ? (
            <>
              last used <Moment at={lastUsedAt} />
            </>
          ) : (
            'no use on record'
          )}
        </div>
        <div className="soft small">
          Id <code translate="no">{id}</code>
        </div>
        {previousUntil && (
          <div className="small">
            The key from before the rotation works until <Moment at={previousUntil} />.
          </div>
        )}
      </div>
      {!revokedAt && (
        <>
          <ConfirmForm
            intent="rotate"
            once
            id={id}
            summary="Rotate"
            warning="Makes a new key, which keeps this one's verifications and limits."
          >
            <PlainField
              name="graceHours"
              label="Hours for which the old key still works"
              inputMode="numeric"
              defaultValue="0"
            />
            <Button look="secondary" label={`Rotate key ${name}`}>
              Rotate key
            </Button>
          </ConfirmForm>
          <ConfirmForm
            intent="revoke"
            id={id}
            summary="Revoke"
            warning="The key and its pending verifications stop working at once."
          >
            <Button look="danger" label={`Revoke key ${name}`}>
              Revoke key
            </Button>
          </ConfirmForm>
        </>
      )}
    </li>
  )
}

export default function Keys(): ReactElement {
  const { keys } = useLoaderData<typeof loader>()
  const made = useActionData<FormReply<NewKey>>()?.done
  return (
    <AdminPage
      title="API keys"
      lead="Other apps send one as “Authorization: Bearer”."
      confirmations={{ revoked: 'The key is revoked.' }}
    >
      {made && (
        <ShownOnce
          key={`shown ${made.key}`}
          title="Copy the key now. It is not shown again."
          values={[[made.name, made.key]]}
        />
      )}
      <div className="admin-columns" key={made?.key}>
        <Section title="Keys">
          {keys.length === 0 && <li className="row soft">No keys yet.</li>}
          {keys.map((key) => (
            <KeyRow key={key.id} {...key} />
          ))}
        </Section>
        <Panel title="New key">
          <ActionForm className="admin-form" once>
            <Field name="name" label="Name" autoComplete="off" required />
            <Checkbox name="verify" label="verify" hint="Send and check codes." defaultChecked />
            <Checkbox
              name="users"
              label="users"
              hint="Invite, disable and delete anybody, and put anybody in any group."
            />
            <Button>Create key</Button>
          </ActionForm>
        </Panel>
      </div>
    </AdminPage>
  )
}
