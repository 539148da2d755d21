import { redirect } from '@remix-run/node'
import { Form, Link, useLoaderData } from '@remix-run/react'

/** @type {import('@remix-run/node').MetaFunction} */
export const meta = () => [{ title: 'Sign in by email' }]

/** @type {import('@remix-run/node').LoaderFunction} */
export const loader = async ({ request, context }) => {
  const session = await context.auth.api.getSession({ headers: request.headers })
  return { signedInAs: session?.user.email }
}

/** @type {import('@remix-run/node').ActionFunction} */
export const action = async ({ request, context }) => {
  const email = new URLSearchParams(await request.text()).get('email')
  const body = { email, type: 'sign-in' }
  await context.auth.api.sendVerificationOTP({ body, headers: request.headers })
  return redirect(`/verify?${new URLSearchParams({ email })}`, 303)
}

/** @returns {import('react').ReactElement} */
export default function MagicLink() {
  const { signedInAs } = useLoaderData()
  return (
    <main>
      <h1>Sign in by email</h1>
      <p>We will send you a code.</p>
      {signedInAs && <p>You are signed in as {signedInAs}.</p>}
      <Form method="post">
        <label htmlFor="email">Email address</label>
        <input id="email" name="email" type="email" autoComplete="email" required />
        <button>Send me a code</button>
      </Form>
      <Link to="/login">Sign in another way</Link>
    </main>
  )
}
