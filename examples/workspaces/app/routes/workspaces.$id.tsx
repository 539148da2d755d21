import { redirect, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import {
  ActionForm,
  andThen,
  Button,
  EmailField,
  inputs,
  invite,
  Note,
  notFound,
  Page,
  requireCode,
  requireSession,
  Row,
  Section,
  Select,
  submit,
  titled,
  useResult,
  verifyAddress,
  type Session,
} from '~/countersign'
import { listTeam, listWorkspaces, type Offer, type Place } from '~/workspaces/seats'

const RESULTS: Record<string, string> = {
  invited: 'The invitation is on its way.',
  billing: 'The billing contact is saved.',
}

export const meta = titled('Workspace')

async function requireSeat(args: LoaderFunctionArgs): Promise<Place & Pick<Session, 'user'>> {
  const { user } = await requireSession(args)
  const own = await args.context.app.db.read((tx) => listWorkspaces(tx, user.id))
  return { ...(own.find(({ id }) => String(id) === args.params.id) ?? notFound()), user }
}

export async function loader(
  args: LoaderFunctionArgs,
): Promise<Place & { team: { email: string; role: string }[] }> {
  const seat = await requireSeat(args)
  return { ...seat, team: await args.context.app.db.read((tx) => listTeam(tx, seat.id)) }
}

export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, form } = args.context
  const { id, name, role, user } = await requireSeat(args)
  if (role !== 'owner') notFound()
  const here = `/workspaces/${id}`

  if (form.get('intent') === 'delete') {
    await requireCode(args, { action: `Delete the workspace ${name}` })
    await app.db.write((tx) => tx.workspace.deleteMany({ where: { id } }))
    return redirect('/workspaces?done=deleted', 303)
  }

  if (form.get('intent') === 'billing')
    return submit(args, z.object({ email: inputs.email }), async ({ email }) => {
      const action = `Receive the invoices of ${name}`
      const billingEmail = await verifyAddress(args, { address: email, action })
      await app.db.write((tx) => tx.workspace.updateMany({ where: { id }, data: { billingEmail } }))
      return { ok: true, next: `${here}?done=billing` }
    })

  const schema = z.object({ email: inputs.email, role: z.enum(['owner', 'member']) })
  return submit(args, schema, ({ email, role }) => {
    const sent = app.db.write((tx) =>
      invite(app, tx, {
        email,
        invitedBy: user.id,
        redirectTo: here,
        data: { workspaceId: id, role } satisfies Offer,
        message: `${user.email} has invited you to the workspace ${name}.`,
      }),
    )
    return andThen(`${here}?done=invited`, sent)
  })
}

function OwnersForms({ billingEmail }: Pick<Place, 'billingEmail'>): ReactElement {
  const roles: [string, string][] = [
    ['member', 'Member'],
    ['owner', 'Owner'],
  ]
  return (
    <>
      <ActionForm intent="invite">
        <EmailField label="Teammate" autoComplete="off" />
        <Select name="role" label="Role" options={roles} />
        <Button>Invite</Button>
      </ActionForm>
      <ActionForm intent="billing">
        <EmailField label="Billing contact" autoComplete="off" defaultValue={billingEmail ?? ''} />
        <Button look="secondary">Verify and save</Button>
      </ActionForm>
      <ActionForm intent="delete">
        <Button look="danger">Delete this workspace</Button>
      </ActionForm>
    </>
  )
}

export default function Workspace(): ReactElement {
  const { name, role, billingEmail, team } = useLoaderData<typeof loader>()
  const result = RESULTS[useResult() ?? '']
  return (
    <Page title={name} footer={<Link to="/workspaces">All workspaces</Link>}>
      {result && <Note tone="good">{result}</Note>}
      <Section title="Team">
        {team.map((seat) => (
          <Row key={seat.email} title={seat.email} detail={seat.role} />
        ))}
      </Section>
      {role === 'owner' && <OwnersForms billingEmail={billingEmail} />}
    </Page>
  )
}
