import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useActionData, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import {
  addClientAsAdmin,
  viewClients,
  type ClientItem,
  type Credentials,
} from '~/flows/admin/clients'
import { clientSchema } from '~/http/admin/client-fields'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import type { FormReply } from '~/http/form-reply'
import { Row, Section } from '~/ui/account'
import { ClientCredentials, ClientFields, ServiceFields } from '~/ui/admin/client'
import { AdminPage, Badge, Panel } from '~/ui/admin/page'
import { Checkbox } from '~/ui/choice-fields'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

export const meta = titled('OpenID clients')

export async function loader(args: LoaderFunctionArgs): Promise<{ clients: ClientItem[] }> {
  await requireAdmin(args)
  return { clients: await viewClients(args.context.app) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  const isService = args.context.form.get('intent') === 'service'
  return submitAsAdmin(args, clientSchema, (form) =>
    addClientAsAdmin(app, visitor, form, { isPublic: !!form.public, isService }),
  )
}

export default function Clients(): ReactElement {
  const { clients } = useLoaderData<typeof loader>()
  const made = useActionData<FormReply<Credentials>>()?.done
  return (
    <AdminPage
      title="OpenID clients"
      lead="The apps that sign people in with these accounts, and the services that call your APIs."
      confirmations={{ removed: 'The client is removed, and its tokens have ended.' }}
    >
      {made && <ClientCredentials {...made} />}
      <div className="admin-columns" key={made?.clientId}>
        <Section title="Clients">
          {clients.length === 0 && <li className="row soft">No clients yet.</li>}
          {clients.map(({ id, name, isPublic, summary }) => (
            <Row
              key={id}
              title={
                <>
                  <Link to={id}>
                    <bdi>{name}</bdi>
                  </Link>{' '}
                  {isPublic && <Badge tone="plain">public</Badge>}
                </>
              }
              detail={summary}
            />
          ))}
        </Section>
        <div>
          <Panel title="New client">
            <ActionForm className="admin-form" once>
              <ClientFields />
              <Checkbox
                name="public"
                label="Public client"
                hint="A single-page or native app, which has no secret."
              />
              <Button>Add client</Button>
            </ActionForm>
          </Panel>
          <Panel title="New service">
            <ActionForm intent="service" className="admin-form" once>
              <ServiceFields />
              <Button look="secondary">Add service</Button>
            </ActionForm>
          </Panel>
        </div>
      </div>
    </AdminPage>
  )
}
