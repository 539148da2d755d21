import { redirect, type ActionFunctionArgs } from '@remix-run/node'
import { signOut } from '~/flows/session'

/** Following a link signs nobody out; the account page has the button. */
export function loader(): Response {
  return redirect('/account')
}

export async function action({ context }: ActionFunctionArgs): Promise<Response> {
  await signOut(context.app, context.visitor)
  context.setSession(null)
  return redirect('/login', 303)
}
