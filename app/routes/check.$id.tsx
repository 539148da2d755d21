import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { checkVerification } from '~/flows/api/approve'
import { findReturnUrl } from '~/flows/api/hosted-page'
import { resendVerification } from '~/flows/api/send'
import { loadHostedView, type CodeView } from '~/http/code-page'
import { fields } from '~/http/fields'
import { queryOf } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { withQuery } from '~/input/redirect'
import { CodePage } from '~/ui/code-page'
import { HostedEnd } from '~/ui/hosted-end'
import { titled } from '~/ui/site'

const schema = z.object({ code: fields.code })

export const meta = titled('title.code')

export async function loader(args: LoaderFunctionArgs): Promise<Response> {
  const view = await loadHostedView(args)
  return Response.json({ view }, { status: view ? 200 : 404 })
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, form } = args.context
  const id = args.params.id ?? ''
  const here = (done?: string) =>
    withQuery(`/check/${encodeURIComponent(id)}`, { done, lang: queryOf(args, 'lang') })
  return submit(args, schema, async ({ code }) =>
    form.get('intent') === 'resend'
      ? andThen(here('resent'), resendVerification(app, id))
      : andThen((await findReturnUrl(app, id)) ?? here(), checkVerification(app, id, code)),
  )
}

export default function Check(): ReactElement {
  const { view } = useLoaderData<{ view: CodeView | null }>()
  return view ? <CodePage loaded={view} /> : <HostedEnd />
}
