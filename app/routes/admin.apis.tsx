import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { changeApiAsAdmin, viewApis, type ApiItem } from '~/flows/admin/apis'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import { andThen } from '~/http/submit'
import { Section } from '~/ui/account'
import { ConfirmForm, PlainField } from '~/ui/admin/forms'
import { AdminPage, Panel } from '~/ui/admin/page'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

const schema = z.object({ id: fields.text, url: fields.text, scopes: fields.text })

const CONFIRMATIONS = {
  add: 'The API is added. Give it to a client on the page of that client.',
  update: 'The scopes are saved.',
  remove: 'The API is removed, also from its clients.',
}

export const meta = titled('APIs')

export async function loader(args: LoaderFunctionArgs): Promise<ApiItem[]> {
  await requireAdmin(args)
  return viewApis(args.context.app)
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const intent = form.get('intent')
  const change = intent === 'update' || intent === 'remove' ? intent : 'add'
  return submitAsAdmin(args, schema, ({ id, url, scopes }) =>
    andThen(
      `/admin/apis?done=${change}`,
      changeApiAsAdmin(app, visitor, change, id || url, scopes),
    ),
  )
}

function OneApi({ url, scopes, clients }: ApiItem): ReactElement {
  return (
    <li className="row">
      <div className="admin-form admin-fields">
        <div className="row-text">
          <div className="row-title" translate="no">
            {url}
          </div>
          <div className="soft small">
            {clients.length > 0 ? `For ${clients.join(', ')}` : 'No client may ask for it yet.'}
          </div>
        </div>
        <ActionForm intent="update" id={url} className="admin-inline">
          <PlainField name="scopes" label="Scopes" defaultValue={scopes.join(' ')} />
          <Button look="secondary" label={`Save the scopes of ${url}`}>
            Save
          </Button>
        </ActionForm>
        <ConfirmForm
          intent="remove"
          id={url}
          summary="Remove the API"
          warning="No client gets a token for it any more."
        >
          <Button look="danger">Remove API</Button>
        </ConfirmForm>
      </div>
    </li>
  )
}

export default function Apis(): ReactElement {
  const apis = useLoaderData<typeof loader>()
  return (
    <AdminPage
      title="APIs"
      lead="Your own APIs, for which OpenID clients get access tokens."
      confirmations={CONFIRMATIONS}
    >
      <div className="admin-columns">
        <Section title="Declared">
          {apis.length === 0 && <li className="row soft">No APIs yet.</li>}
          {apis.map((api) => (
            <OneApi key={api.url} {...api} />
          ))}
        </Section>
        <Panel title="New API">
          <ActionForm key={apis.length} className="admin-form">
            <PlainField name="url" label="URL" hint="The audience of its tokens." required />
            <PlainField
              name="scopes"
              label="Scopes (optional)"
              hint="Such as notes:read. Separate several with spaces."
            />
            <Button>Add API</Button>
          </ActionForm>
        </Panel>
      </div>
    </AdminPage>
  )
}
