import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs'
import { createServer } from 'node:http'
import { createServer as createTcpServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

/** Below the range that the system gives to outgoing connections, which could take it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000)
    // Ports that fetch and Chromium refuse to talk to.
    if (port === 10080) continue
    const probe = createTcpServer().listen(port, '127.0.0.1')
    if (await once(probe, 'listening').catch(() => false)) {
      await once(probe.close(), 'close')
      return port
    }
  }
}

export function tempDir(parent = tmpdir()) {
  const path = mkdtempSync(join(parent, 'countersign-'))
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) }
}

/** For a database: in memory if the system has room there, where no commit waits for a disk. */
export function dataDir() {
  const { bavail = 0, bsize = 0 } = existsSync('/dev/shm') ? statfsSync('/dev/shm') : {}
  return tempDir(bavail * bsize > 2 ** 31 ? '/dev/shm' : undefined)
}

/** Asks until the answer is truthy, and returns it. */
export async function eventually(what, ask, timeout = 30_000) {
  const deadline = performance.now() + timeout
  for (let pause = 2; performance.now() < deadline; pause = Math.min(pause * 2, 100)) {
    const answer = await ask()
    if (answer) return answer
    await sleep(pause)
  }
  throw new Error(`Gave up waiting for ${what}`)
}

/** A local HTTP server. The handler gets the request with its body read. */
export async function localServer(handler) {
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => [])).toString()
    await handler(Object.assign(request, { body }), response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  }
}
