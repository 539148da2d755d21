import type { LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { ListPage } from '~/flows/admin/page'
import { viewUsers, type UserItem } from '~/flows/admin/view-users'
import { requireAdmin, searchOf } from '~/http/admin/guards'
import { queryOf } from '~/http/guards'
import { SearchForm } from '~/ui/admin/forms'
import { AdminPage, Empty, Moment, StateBadge, Tabs } from '~/ui/admin/page'
import { Pager, Table } from '~/ui/admin/table'
import { titled } from '~/ui/site'

export { notFound as action } from '~/http/guards'

export const meta = titled('Users')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<ListPage<UserItem> & { searching: boolean; deleted: boolean; group?: string }> {
  await requireAdmin(args)
  const typed = searchOf(args, 'q')
  const deleted = queryOf(args, 'show') === 'deleted'
  const group = searchOf(args, 'group').toLowerCase() || undefined
  return {
    ...(await viewUsers(args.context.app, {
      typed,
      cursor: queryOf(args, 'cursor'),
      deleted,
      group,
    })),
    deleted,
    group,
    searching: !!typed,
  }
}

export default function Users(): ReactElement {
  const { items, next, searching, deleted, group } = useLoaderData<typeof loader>()
  const rows = items.map(({ id, email, name, groups, state, createdAt }) => ({
    key: id,
    cells: [
      <>
        <Link to={encodeURIComponent(id)} translate="no">
          {email}
        </Link>
        {name && (
          <div className="soft small">
            <bdi>{name}</bdi>
          </div>
        )}
      </>,
      groups.join(', '),
      <StateBadge state={state} />,
      <Moment at={createdAt} />,
    ],
  }))
  return (
    <AdminPage
      title="Users"
      aside={
        <div className="admin-buttons">
          <Link to="/admin/new-user" className="button button-secondary">
            New account
          </Link>
          <Link to="/admin/invitations" className="button button-secondary">
            Invite
          </Link>
        </div>
      }
      confirmations={{ delete: 'The account is deleted.' }}
    >
      <SearchForm label="Address, name or id" />
      {!searching && (
        <Tabs
          label="Which accounts"
          tabs={[
            { to: '/admin/users', text: 'Accounts', current: !deleted && !group },
            ...(group
              ? [
                  {
                    to: `/admin/users?group=${encodeURIComponent(group)}`,
                    text: `In ${group}`,
                    current: !deleted,
                  },
                ]
              : []),
            { to: '/admin/users?show=deleted', text: 'Deleted, but restorable', current: deleted },
          ]}
        />
      )}
      {rows.length > 0 ? (
        <Table label="Users" columns={['Account', 'Groups', 'State', 'Created']} rows={rows} />
      ) : (
        <Empty>
          {next
            ? 'No address or name starts with that. A match in the middle is looked for in a few thousand accounts at a time, and these had none.'
            : 'No account was found.'}
        </Empty>
      )}
      <Pager next={next} label={searching ? 'Search further' : undefined} />
    </AdminPage>
  )
}
