import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import type { Outcome } from '~/base/outcome'
import {
  sendInvitation,
  sendInvitationAgain,
  viewInvitations,
  withdrawInvitation,
  type Invitation,
} from '~/flows/admin/invitations'
import type { ListPage } from '~/flows/admin/page'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import { queryOf } from '~/http/guards'
import { andThen } from '~/http/submit'
import { PlainField } from '~/ui/admin/forms'
import { AdminPage, Empty, Moment } from '~/ui/admin/page'
import { Pager, Table } from '~/ui/admin/table'
import { Select } from '~/ui/choice-fields'
import { ActionForm, Button } from '~/ui/form'
import { titled, useSite } from '~/ui/site'

const newSchema = z.object({
  email: fields.email,
  language: fields.text,
  groups: fields.text,
  destination: fields.text,
})
/** The forms of the list name their invitation by its address. */
const openSchema = z.object({ id: fields.email })

const CONFIRMATIONS = {
  sent: 'The invitation is on its way.',
  revoked: 'The invitation is revoked.',
}

export const meta = titled('Invitations')

export async function loader(args: LoaderFunctionArgs): Promise<ListPage<Invitation>> {
  await requireAdmin(args)
  return viewInvitations(args.context.app, queryOf(args, 'cursor'))
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const sent = (flow: Promise<Outcome>) => andThen('/admin/invitations?done=sent', flow)
  switch (form.get('intent')) {
    case 'revoke':
      return submitAsAdmin(args, openSchema, ({ id }) =>
        andThen('/admin/invitations?done=revoked', withdrawInvitation(app, visitor, id)),
      )
    case 'resend':
      return submitAsAdmin(args, openSchema, ({ id }) =>
        sent(sendInvitationAgain(app, visitor, id)),
      )
    default:
      return submitAsAdmin(args, newSchema, ({ destination, ...values }) =>
        sent(sendInvitation(app, visitor, { ...values, redirectTo: destination })),
      )
  }
}

export default function Invitations(): ReactElement {
  const { items, next } = useLoaderData<typeof loader>()
  const languages = useSite().languages.map(({ tag, name }): [string, string] => [tag, name])
  const rows = items.map(({ id, target, groups, language, lastSentAt, expiresAt }) => ({
    key: id,
    cells: [
      <span translate="no">
        {target}
        {groups.length > 0 && <div className="soft small">into {groups.join(', ')}</div>}
      </span>,
      language,
      <Moment at={lastSentAt} />,
      expiresAt && <Moment at={expiresAt} />,
      <div className="admin-buttons">
        <ActionForm intent="resend" id={target}>
          <Button look="secondary" label={`Resend to ${target}`}>
            Resend
          </Button>
        </ActionForm>
        <ActionForm intent="revoke" id={target}>
          <Button look="danger" label={`Revoke the invitation of ${target}`}>
            Revoke
          </Button>
        </ActionForm>
      </div>,
    ],
  }))
  return (
    <AdminPage
      title="Invitations"
      lead="An invitation is a mailed link to sign up, good for seven days. With groups or a destination, it works for an account too."
      confirmations={CONFIRMATIONS}
    >
      <ActionForm key={items[0]?.lastSentAt} className="admin-inline admin-wrap">
        <PlainField name="email" label="Email address" inputMode="email" required />
        {languages.length > 1 && (
          <Select name="language" label="Language" options={[['', 'Default'], ...languages]} />
        )}
        <PlainField name="groups" label="Groups (optional)" />
        <PlainField name="destination" label="Destination (optional)" />
        <Button>Invite</Button>
      </ActionForm>
      {rows.length > 0 ? (
        <Table
          label="Open invitations"
          columns={['Address', 'Language', 'Sent', 'Expires', 'Actions']}
          rows={rows}
        />
      ) : (
        <Empty>No invitation is open.</Empty>
      )}
      <Pager next={next} />
    </AdminPage>
  )
}
