import type { LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { Note, Page, requireSession, Row, titled, useResult } from '~/countersign'
import { listWorkspaces, type Place } from '~/workspaces/seats'

export const meta = titled('Workspaces')

export async function loader(args: LoaderFunctionArgs): Promise<Place[]> {
  const { user } = await requireSession(args)
  return args.context.app.db.read((tx) => listWorkspaces(tx, user.id))
}

export default function Workspaces(): ReactElement {
  const workspaces = useLoaderData<typeof loader>()
  return (
    <Page title="Workspaces" footer={<Link to="/account">Your account</Link>}>
      {useResult() === 'deleted' && <Note tone="good">The workspace is deleted.</Note>}
      {workspaces.length === 0 ? (
        <p className="soft centered">You are in no workspace. Ask a teammate to invite you.</p>
      ) : (
        <ul className="rows">
          {workspaces.map(({ id, name, role }) => (
            <Row key={id} title={<Link to={`/workspaces/${id}`}>{name}</Link>} detail={role} />
          ))}
        </ul>
      )}
    </Page>
  )
}
