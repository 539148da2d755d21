import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import {
  confirmLink,
  declineLink,
  LINKED_PAGE,
  viewLinkQuestion,
  type LinkQuestion,
} from '~/flows/sso/link'
import { fields } from '~/http/fields'
import { redirectToOf, unwrap } from '~/http/guards'
import { submitAndGoOn } from '~/http/submit'
import { Page, Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ id: fields.text })

export const meta = titled('title.linked')

export async function loader(args: LoaderFunctionArgs): Promise<LinkQuestion & { next: string }> {
  const question = unwrap(args, await viewLinkQuestion(args.context.app, args.context.visitor))
  return { ...question, next: redirectToOf(args) ?? args.context.app.config.home }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  if (args.context.form.get('intent') === 'decline')
    return submitAndGoOn(args, schema, redirectToOf(args) ?? app.config.home, () =>
      declineLink(app, visitor),
    )
  const next = redirectToOf(args) ?? LINKED_PAGE
  return submitAndGoOn(args, schema, next, ({ id }) => confirmLink(app, visitor, id))
}

export default function ConfirmLink(): ReactElement {
  const t = useTranslator()
  const { email, waiting, next } = useLoaderData<typeof loader>()
  if (!waiting)
    return (
      <Page title={t('sso.nothingTitle')} lead={t('sso.nothingLead')} quiet>
        <Link to={next} reloadDocument className="button">
          {t('common.continue')}
        </Link>
      </Page>
    )
  const provider = waiting.providerName
  const values = {
    provider,
    label: <Verbatim>{waiting.label}</Verbatim>,
    email: <Verbatim>{email}</Verbatim>,
  }
  return (
    <Page title={t('sso.link', { provider })} lead={<Message id="sso.linkLead" values={values} />}>
      <div className="choices">
        <ActionForm id={waiting.id}>
          <Button>{t('sso.link', { provider })}</Button>
        </ActionForm>
        <ActionForm intent="decline">
          <Button look="secondary">{t('passkey.notNow')}</Button>
        </ActionForm>
      </div>
    </Page>
  )
}
