import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { checkVerification } from '~/flows/api/approve'
import { findReturnUrl } from '~/flows/api/hosted-page'
import { resendVerification } from '~/flows/api/send'
import { loadHostedView, type CodeView } from '~/http/code-page'
import { fields } from '~/http/fields'
import { andThen, submit } from '~/http/submit'
import { CodePage, HostedEnd } from '~/ui/code-page'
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
  const here = `/check/${encodeURIComponent(id)}`
  return submit(args, schema, async ({ code }) =>
    form.get('intent') === 'resend'
      ? andThen(`${here}?notice=resent`, resendVerification(app, id))
      : andThen((await findReturnUrl(app, id)) ?? here, checkVerification(app, id, code)),
  )
}

export default function Check(): ReactElement {
  const { view } = useLoaderData<{ view: CodeView | null }>()
  return view ? <CodePage loaded={view} /> : <HostedEnd approved={false} />
}
