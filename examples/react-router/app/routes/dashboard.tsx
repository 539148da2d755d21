import { requireSession } from '../auth.server'
import type { Route } from './+types/dashboard'

export async function loader(args: Route.LoaderArgs) {
  const { user } = await requireSession(args)
  return { email: user.email }
}

export default function Dashboard({ loaderData }: Route.ComponentProps) {
  return <h1>Hello, {loaderData.email}</h1>
}
