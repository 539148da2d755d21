import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { checkAdmin } from '~/flows/admin/access'
import { changeUser } from '~/flows/admin/change-user'
import { viewUser, type UserPage } from '~/flows/admin/view-users'
import { requireAdmin, submitAsAdmin } from '~/http/admin/guards'
import { fields } from '~/http/fields'
import { notFound } from '~/http/guards'
import { fieldInputsOf, toFieldViews, type FieldView } from '~/http/user-fields'
import { withQuery } from '~/input/redirect'
import { AuditTable } from '~/ui/admin/audit-table'
import { AdminPage, Moment, Panel, StateBadge } from '~/ui/admin/page'
import { Activity, Factors, Profile, Sessions } from '~/ui/admin/user-details'
import { Actions, Fields, Groups } from '~/ui/admin/user-forms'
import { titled } from '~/ui/site'

const inputs = {
  id: fields.text,
  group: fields.text,
  username: fields.text,
  email: fields.optionalEmail,
}

const CONFIRMATIONS = {
  'sign-out': 'The account is signed out everywhere.',
  disable: 'The account is disabled.',
  enable: 'The account is enabled.',
  'reset-two-factor': 'The authenticator is removed, and the owner is told.',
  recover: 'The account is recovered. A link to get in is on its way to this address.',
  created: 'The account is made.',
  username: 'The user name is changed. Rename the account in your apps too.',
  fields: 'The fields are saved.',
  'add-group': 'The account is in the group.',
  'remove-group': 'The account is no longer in the group.',
}

const RECOVERED_DISABLED =
  'The account is recovered, and still disabled. The link that we mail works only once you enable it.'

export const meta = titled('Account')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<UserPage & { userFields: FieldView[] }> {
  await requireAdmin(args)
  const { app } = args.context
  const page = (await viewUser(app, args.params.id ?? '')) ?? notFound()
  return { ...page, userFields: toFieldViews(app, app.config.fields, 'en', page.account.fields) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const userId = args.params.id ?? ''
  const intent = form.get('intent') ?? ''
  const schema = z.object({ ...fieldInputsOf(args.context), ...inputs })
  const typed = Object.fromEntries(form)
  return submitAsAdmin(args, schema, async ({ id, group, email }) => {
    const changed = await changeUser(app, visitor, userId, {
      intent,
      email,
      group: group || id,
      typed,
    })
    if (!changed.ok) return changed
    // Administrators who changed their own account may have no console to return to.
    if (!(await checkAdmin(app, visitor)).ok) return { ok: true, next: '/account' }
    const page = intent === 'delete' ? '/admin/users' : `/admin/users/${encodeURIComponent(userId)}`
    return { ok: true, next: withQuery(page, { done: intent }) }
  })
}

export default function User(): ReactElement {
  const { account, state, password, auditLog, userFields } = useLoaderData<typeof loader>()
  return (
    <AdminPage
      key={account.id}
      title={
        <>
          <span translate="no">{account.email}</span> <StateBadge state={state} />{' '}
          {account.deletedAt && account.disabledAt && <StateBadge state="disabled" />}
        </>
      }
      aside={
        <Link to={withQuery('/admin/lookup', { q: account.email })} className="small">
          Mail and codes
        </Link>
      }
      confirmations={
        account.disabledAt ? { ...CONFIRMATIONS, recover: RECOVERED_DISABLED } : CONFIRMATIONS
      }
    >
      {account.deletedAt && (
        <p className="note">
          This account was deleted on <Moment at={account.deletedAt} />. Until it is erased, you can
          recover it. If it is taken back, it returns with its groups. To prevent that, disable it,
          or delete it here for good.
        </p>
      )}
      {account.openChanges.map(({ email, until }) => (
        <p key={email} className="note note-warning">
          The inbox of {email} can take this account back{' '}
          {until ? (
            <>
              until <Moment at={until} />
            </>
          ) : (
            'once it is enabled'
          )}
          .
        </p>
      ))}
      <div className="admin-columns">
        <div>
          <Panel title="Profile">
            <Profile account={account} />
          </Panel>
          <Fields fields={userFields} />
          <Factors account={account} password={password} />
          <Sessions account={account} />
          <Activity account={account} />
        </div>
        <div>
          <Groups groups={account.groups} />
          <Actions account={account} />
        </div>
      </div>
      {auditLog.length > 0 && (
        <section>
          <div className="spread section-head">
            <h2>Audit log</h2>
            <Link to={withQuery('/admin/audit', { q: account.id })} className="small">
              All entries
            </Link>
          </div>
          <AuditTable entries={auditLog} />
        </section>
      )}
    </AdminPage>
  )
}
