import { redirect } from 'next/navigation'
import { getAuth, getSession } from '../../lib/auth'

export default async function Dashboard() {
  const session = await getSession()
  if (!session) redirect((await getAuth()).signInUrl('/dashboard'))
  return <h1>Hello, {session.user.email}</h1>
}
