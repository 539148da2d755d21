import type { LoaderFunctionArgs } from '@remix-run/node'
import { listInbox } from '~/flows/codes/local-inbox'
import { notFound, queryOf } from '~/http/guards'

const MOST = 1000

export async function loader(args: LoaderFunctionArgs): Promise<Response> {
  const { inbox = notFound() } = args.context
  const limit = Number.parseInt(queryOf(args, 'limit') ?? '')
  return Response.json(
    await listInbox(inbox, queryOf(args, 'to'), limit > 0 && limit < MOST ? limit : MOST),
  )
}
