import type { ActionFunctionArgs } from '@remix-run/node'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { addUser } from '~/flows/admin/change-user'
import { submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import { PlainField } from '~/ui/admin/forms'
import { AdminPage, Panel } from '~/ui/admin/page'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

export { requireAdmin as loader } from '~/http/admin/guards'

const schema = z.object({ email: fields.email, name: fields.name, groups: fields.text })

export const meta = titled('New account')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return submitAsAdmin(args, schema, async (values) => {
    const made = await addUser(args.context.app, args.context.visitor, values)
    return made.ok ? { ok: true, next: `/admin/users/${made.id}?done=created` } : made
  })
}

export default function NewUser(): ReactElement {
  return (
    <AdminPage
      title="New account"
      lead="It has no password, and nobody is told. Its owner signs in by email."
    >
      <div className="admin-columns">
        <Panel title="Profile">
          <ActionForm className="admin-form">
            <PlainField name="email" label="Email address" inputMode="email" required />
            <PlainField name="name" label="Name (optional)" />
            <PlainField
              name="groups"
              label="Groups (optional)"
              hint="Separate several with spaces."
            />
            <Button>Add account</Button>
          </ActionForm>
        </Panel>
      </div>
    </AdminPage>
  )
}
