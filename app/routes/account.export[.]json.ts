import { redirect, type ActionFunctionArgs } from '@remix-run/node'
import { downloadData } from '~/flows/account/page'
import { unwrap } from '~/http/guards'

/** Where a confirmation returns to. The download itself is a POST, because it mails a notice. */
export function loader(): Response {
  return redirect('/account/export')
}

function bigIntAsText(_name: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value
}

export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { account } = unwrap(args, await downloadData(args.context.app, args.context.visitor))
  return new Response(JSON.stringify(account, bigIntAsText, 2), {
    headers: {
      'Content-Type': 'application/json; charset=utf-8',
      'Content-Disposition': 'attachment; filename="account.json"',
    },
  })
}
