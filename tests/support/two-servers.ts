import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { startServer } from '../../build/app/start.js'
import { freePort } from './net'

/** Stands in for `startServer`: two servers on one database, which take requests in turn. */
export async function startTwoServers(env, options) {
  const APP_URL = env.APP_URL ?? `http://localhost:${env.PORT}`
  const servers = []
  while (servers.length < 2)
    servers.push(await startServer({ ...env, APP_URL, PORT: String(await freePort()) }, options))

  let turn = 0
  const front = createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming
    const port = servers[turn++ % 2].settings.PORT
    const passed = request({ host: '127.0.0.1', port, method, path, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    )
    incoming.pipe(passed).on('error', () => outgoing.destroy())
  })
  front.keepAliveTimeout = 0
  await once(front.listen(env.PORT, '127.0.0.1'), 'listening')

  return {
    ...servers[0],
    async stop() {
      front.close().closeAllConnections()
      await Promise.all(servers.map((server) => server.stop()))
    },
  }
}
