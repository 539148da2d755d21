// A host app that mounts the built library, in this process.
import { once } from 'node:events'
import { createServer } from 'node:http'
import express from 'express'
import { onTestFinished, vi } from 'vitest'
import { createCountersign } from '../../build/app/library.js'
import { newInstallation } from './app'
import { Client } from './client'
import { driver } from './driver'

/** Calls `createCountersign` on a new database, as on a developer's machine. */
export async function startLibrary({ settings = {}, config = {}, mode = 'development' } = {}) {
  vi.stubEnv('NODE_ENV', mode)
  const { env, folder } = await newInstallation({ LOG_LEVEL: 'error', ...settings })
  onTestFinished(() => {
    vi.unstubAllEnvs()
    folder.remove()
  })
  const options = { settings: env, config }
  const auth = await createCountersign(options)
  onTestFinished(auth.close)
  return { auth, options, env }
}

export async function listenOn(port, listener, create = createServer) {
  const server = create(listener)
  await once(server.listen(port, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return `http://localhost:${server.address().port}`
}

/** The five lines, in Express. `before` adds middleware in front of our handler. */
export async function startHost({ before, mailbox, ...given } = {}) {
  const settings = { ...mailbox?.settings, ...given.settings }
  const { auth, options, env } = await startLibrary({ ...given, settings })
  const app = express()
  before?.(app)
  app.use(auth.handler)
  app.get('/dashboard', async (request, response) => {
    const session = await auth.getSession(request)
    if (!session) return response.redirect(auth.signInUrl(request.originalUrl))
    response.json(session.user)
  })
  const url = await listenOn(env.PORT, app)
  const origin = env.APP_URL ? new URL(env.APP_URL).origin : url
  const client = (headers) => new Client(url, { headers, origin })
  const { mail, mails } = driver(`${url}/auth`, { mailbox })
  return { auth, options, env, app, url, client, mail, mails }
}
