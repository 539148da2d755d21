// The page that a new session is kept on until the account has its required fields.
import { redirectDocument, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { saveOwnFields, viewOwnFields } from '~/flows/account/fields'
import { redirectToOf, unwrap } from '~/http/guards'
import { loadClientName } from '~/http/signed-in'
import { submitAndGoOn } from '~/http/submit'
import { fieldInputsOf, toFieldViews, type FieldView } from '~/http/user-fields'
import { displayAddress } from '~/input/address'
import { Page, Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { JourneyLink } from '~/ui/journey'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'
import { UserFields } from '~/ui/user-fields'

export const meta = titled('title.complete')

function nextOf(args: LoaderFunctionArgs): string {
  return redirectToOf(args) ?? args.context.app.config.home
}

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string; fields: FieldView[]; clientName?: string }> {
  const { app, visitor } = args.context
  const { email, fields, values } = unwrap(args, await viewOwnFields(app, visitor, 'missing'))
  const views = toFieldViews(app, fields, visitor.t.language, values)
  if (views.length === 0) throw redirectDocument(nextOf(args))
  return { email: displayAddress(email), fields: views, clientName: await loadClientName(args) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submitAndGoOn(args, z.object({ ...fieldInputsOf(args.context) }), nextOf(args), () =>
    saveOwnFields(app, visitor, 'missing', Object.fromEntries(form)),
  )
}

export default function Complete(): ReactElement {
  const t = useTranslator()
  const { email, fields, clientName } = useLoaderData<typeof loader>()
  return (
    <Page
      clientName={clientName}
      title={t('title.complete')}
      lead={<Message id="fields.completeLead" values={{ email: <Verbatim>{email}</Verbatim> }} />}
      footer={<JourneyLink to="/logout">{t('common.signOut')}</JourneyLink>}
    >
      <ActionForm>
        <UserFields fields={fields} />
        <Button>{t('common.continue')}</Button>
      </ActionForm>
      <details className="help small">
        <summary>{t('fields.decline')}</summary>
        <p>
          <Link to="/account/export">{t('title.export')}</Link>
        </p>
        <p>
          <Link to="/account/delete">{t('title.delete')}</Link>
        </p>
      </details>
    </Page>
  )
}
