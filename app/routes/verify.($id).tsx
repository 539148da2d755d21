import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData, useParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { cancelCode, enterCode } from '~/flows/codes/enter-code'
import { resendCode } from '~/flows/codes/request-code'
import { loadCodeView, tabOf, type CodeView } from '~/http/code-page'
import { fields } from '~/http/fields'
import { submit } from '~/http/submit'
import { DeadEnd } from '~/ui/card'
import { CodePage } from '~/ui/code-page'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ code: fields.code, solution: fields.text })

export const meta = titled('title.code')

export async function loader(args: LoaderFunctionArgs): Promise<Response> {
  const view = await loadCodeView(args)
  return Response.json({ view }, { status: view ? 200 : 404 })
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const tab = tabOf(args)
  return submit(args, schema, ({ code, solution }) => {
    if (form.get('intent') === 'cancel') return cancelCode(app, visitor, tab)
    if (form.get('intent') === 'resend') return resendCode(app, visitor, tab, solution)
    return enterCode(app, visitor, tab, code)
  })
}

export default function Verify(): ReactElement {
  const t = useTranslator()
  const { view } = useLoaderData<{ view: CodeView | null }>()
  const { id } = useParams()
  if (view) return <CodePage key={id} loaded={view} />
  return (
    <DeadEnd
      title={t('code.noneTitle')}
      lead={t('code.noneLead')}
      to="/login"
      label={t('code.noneButton')}
    />
  )
}
