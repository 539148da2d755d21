import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useActionData, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import {
  removeClientAsAdmin,
  replaceSecretAsAdmin,
  updateClientAsAdmin,
  viewClient,
  type ClientItem,
  type Credentials,
} from '~/flows/admin/clients'
import { clientSchema } from '~/http/admin/client-fields'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import type { FormReply } from '~/http/form-reply'
import { notFound } from '~/http/guards'
import { andThen } from '~/http/submit'
import { Section } from '~/ui/account'
import { ClientCredentials, ClientFields, ServiceFields } from '~/ui/admin/client'
import { ConfirmForm } from '~/ui/admin/forms'
import { AdminPage, Panel } from '~/ui/admin/page'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

export const meta = titled('OpenID client')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ client: ClientItem; warnings: string[] }> {
  await requireAdmin(args)
  return (await viewClient(args.context.app, args.params.id ?? '')) ?? notFound()
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const id = args.params.id ?? ''
  return submitAsAdmin(args, clientSchema, (values) => {
    switch (form.get('intent')) {
      case 'rotate':
        return replaceSecretAsAdmin(app, visitor, id)
      case 'remove':
        return andThen('/admin/clients?done=removed', removeClientAsAdmin(app, visitor, id))
      default:
        return andThen(
          `/admin/clients/${id}?done=saved`,
          updateClientAsAdmin(app, visitor, id, values),
        )
    }
  })
}

export default function Client(): ReactElement {
  const { client, warnings } = useLoaderData<typeof loader>()
  const reply = useActionData<FormReply<Credentials>>()
  return (
    <AdminPage
      title={<bdi>{client.name}</bdi>}
      lead={
        <>
          {client.isService
            ? 'A service'
            : client.isPublic
              ? 'A public client'
              : 'A confidential client'}{' '}
          with the id <code translate="no">{client.id}</code>
        </>
      }
      confirmations={{ saved: 'The client is updated.' }}
    >
      {reply?.done && <ClientCredentials {...reply.done} />}
      {warnings.map((warning) => (
        <p key={warning} className="note note-warning">
          {warning}
        </p>
      ))}
      <div className="admin-columns" key={reply?.done?.secret}>
        <Panel title="Settings">
          <ActionForm className="admin-form">
            {client.isService ? (
              <ServiceFields client={client} />
            ) : (
              <ClientFields client={client} />
            )}
            <Button>Save</Button>
          </ActionForm>
        </Panel>
        <Section title="Actions">
          {!client.isPublic && (
            <li className="row">
              <ConfirmForm
                intent="rotate"
                once
                summary="Replace the secret"
                warning="The old secret stops working at once."
              >
                <Button look="danger">Replace secret</Button>
              </ConfirmForm>
            </li>
          )}
          <li className="row">
            <ConfirmForm
              intent="remove"
              summary="Remove the client"
              warning="Nobody can sign in to it any more, and its tokens end."
            >
              <Button look="danger">Remove client</Button>
            </ConfirmForm>
          </li>
        </Section>
      </div>
    </AdminPage>
  )
}
