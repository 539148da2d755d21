import { Link } from 'react-router'
import { auth } from '../auth.server'
import type { Route } from './+types/home'

export async function loader({ request }: Route.LoaderArgs) {
  return { isSignedIn: !!(await auth.getSession(request)), signInUrl: auth.signInUrl('/') }
}

// Use a plain <a> or <form> for what is under /auth, since <Link> and <Form> stay in this router.
export default function Home({ loaderData }: Route.ComponentProps) {
  return (
    <main>
      <h1>Home</h1>
      <p>
        <Link to="/dashboard">Dashboard</Link>
      </p>
      {loaderData.isSignedIn ? (
        <form method="post" action="/auth/logout?redirectTo=/">
          <button>Sign out</button>
        </form>
      ) : (
        <a href={loaderData.signInUrl}>Sign in</a>
      )}
    </main>
  )
}
