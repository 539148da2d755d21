import { redirect, type LoaderFunctionArgs } from '@remix-run/node'

export function loader({ context }: LoaderFunctionArgs): Response {
  return redirect(context.app.config.home)
}
