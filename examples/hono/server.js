import { serve } from '@hono/node-server'
import { getConnInfo } from '@hono/node-server/conninfo'
import { createCountersign } from 'countersign'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { html } from 'hono/html'

const auth = await createCountersign()
const app = new Hono()

app.use(compress())

// The rate limits need the IP address, which a Fetch request does not have.
app.all('/auth/*', (c) => auth.fetch(c.req.raw, { ip: getConnInfo(c).remote.address }))

app.get('/', async (c) => {
  const session = await auth.getSession(c.req.raw)
  const action = session
    ? html`<form method="post" action="/auth/logout?redirectTo=/"><button>Sign out</button></form>`
    : html`<a href="${auth.signInUrl('/')}">Sign in</a>`
  return c.html(
    html`<!doctype html>
      <h1>Home</h1>
      <p><a href="/dashboard">Dashboard</a></p>
      ${action}`,
  )
})

app.get('/dashboard', async (c) => {
  const session = await auth.getSession(c.req.raw)
  if (!session) return c.redirect(auth.signInUrl(c.req.url))
  return c.json(session.user)
})

serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000) })
