import Link from 'next/link'
import { getAuth, getSession } from '../lib/auth'

// Use a plain <a> or <form> for what is under /auth, since <Link> would prefetch it as a Next page.
export default async function Home() {
  const session = await getSession()
  const auth = await getAuth()
  return (
    <main>
      <h1>Home</h1>
      <p>
        <Link href="/dashboard">Dashboard</Link>
      </p>
      {session ? (
        <form method="post" action="/auth/logout?redirectTo=/">
          <button>Sign out</button>
        </form>
      ) : (
        <a href={auth.signInUrl('/')}>Sign in</a>
      )}
    </main>
  )
}
