import { createCountersign } from 'countersign'
import express from 'express'

export const auth = await createCountersign()
export const app = express()

// This answers everything under /auth. Body parsers, such as express.json(), go below it.
app.use(auth.handler)

app.get('/', async (request, response) => {
  const session = await auth.getSession(request)
  const action = session
    ? '<form method="post" action="/auth/logout?redirectTo=/"><button>Sign out</button></form>'
    : `<a href="${auth.signInUrl('/')}">Sign in</a>`
  response.send(`<!doctype html><h1>Home</h1><p><a href="/dashboard">Dashboard</a></p>${action}`)
})

app.get('/dashboard', async (request, response) => {
  const session = await auth.getSession(request)
  if (!session) return response.redirect(auth.signInUrl(request.originalUrl))
  response.json(session.user)
})
