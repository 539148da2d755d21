import type { LoaderFunctionArgs } from '@remix-run/node'
import { loadHostedView } from '~/http/code-page'

export async function loader(args: LoaderFunctionArgs): Promise<Response> {
  const view = await loadHostedView(args)
  return Response.json(view, { status: view ? 200 : 404 })
}
