import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import {
  sendInvitation,
  viewInvitations,
  withdrawInvitation,
  type Invitation,
} from '~/flows/admin/invitations'
import type { ListPage } from '~/flows/admin/page'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import { queryOf } from '~/http/guards'
import { andThen } from '~/http/submit'
import { PlainField, Select } from '~/ui/admin/forms'
import { AdminPage, Empty, Moment } from '~/ui/admin/page'
import { Pager, Table } from '~/ui/admin/table'
import { ActionForm, Button } from '~/ui/form'
import { titled, useSite } from '~/ui/site'

const newSchema = z.object({ email: fields.email, language: fields.text })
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
  const send = (email: string, language: string, onlyIfOpen = false) =>
    andThen(
      '/admin/invitations?done=sent',
      sendInvitation(app, visitor, email, language, { onlyIfOpen }),
    )
  switch (form.get('intent')) {
    case 'revoke':
      return submitAsAdmin(args, openSchema, ({ id }) =>
        andThen('/admin/invitations?done=revoked', withdrawInvitation(app, visitor, id)),
      )
    case 'resend':
      return submitAsAdmin(args, openSchema, ({ id }) => send(id, '', true))
    default:
      return submitAsAdmin(args, newSchema, ({ email, language }) => send(email, language))
  }
}

export default function Invitations(): ReactElement {
  const { items, next } = useLoaderData<typeof loader>()
  const languages = useSite().languages.map(({ tag, name }): [string, string] => [tag, name])
  const rows = items.map(({ id, target, scope, language, lastSentAt, expiresAt }) => ({
    key: id,
    cells: [
      <span translate="no">{target}</span>,
      language,
      <Moment at={lastSentAt} />,
      expiresAt && <Moment at={expiresAt} />,
      <div className="admin-buttons">
        {scope ? (
          <span className="soft small">Sent by your app</span>
        ) : (
          <ActionForm intent="resend" id={target}>
            <Button look="secondary" label={`Resend to ${target}`}>
              Resend
            </Button>
          </ActionForm>
        )}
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
      lead="An invitation is a mailed link to sign up, good for seven days."
      confirmations={CONFIRMATIONS}
    >
      <ActionForm key={items[0]?.lastSentAt} className="admin-inline">
        <PlainField name="email" label="Email address" inputMode="email" required />
        {languages.length > 1 && (
          <Select name="language" label="Language" options={[['', 'Default'], ...languages]} />
        )}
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
