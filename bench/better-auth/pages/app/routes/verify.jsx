import { redirect } from '@remix-run/node'
import { Form, Link, useLoaderData } from '@remix-run/react'

/** @type {(request: Request) => string | null} */
const emailIn = (request) => new URL(request.url).searchParams.get('email')

/** @type {import('@remix-run/node').MetaFunction} */
export const meta = () => [{ title: 'Enter your code' }]

/** @type {import('@remix-run/node').LoaderFunction} */
export const loader = ({ request }) => ({ email: emailIn(request) })

/** @type {import('@remix-run/node').ActionFunction} */
export const action = async ({ request, context }) => {
  const otp = new URLSearchParams(await request.text()).get('code')
  const { headers } = await context.auth.api.signInEmailOTP({
    body: { email: emailIn(request), otp },
    headers: request.headers,
    returnHeaders: true,
  })
  return redirect('/account', { status: 303, headers })
}

/** @returns {import('react').ReactElement} */
export default function Verify() {
  const { email } = useLoaderData()
  return (
    <main>
      <h1>Enter your code</h1>
      <p>
        We sent a code to <strong>{email}</strong>.
      </p>
      <Form method="post">
        <label htmlFor="code">Code</label>
        <input id="code" name="code" inputMode="numeric" autoComplete="one-time-code" required />
        <button>Continue</button>
      </Form>
      <Form method="post" action="/magic-link">
        <input type="hidden" name="email" value={email} />
        <button>Send it again</button>
      </Form>
      <Link to="/magic-link">Use another address</Link>
    </main>
  )
}
