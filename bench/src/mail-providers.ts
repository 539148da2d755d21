// Stand-ins for mail providers in trouble. Addresses at bots.example cause it.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { SMTPServer } from 'smtp-server'
import { freePort, portOf } from './http'

export const BOTS = 'bots.example'

export interface StandIn {
  url: string
  close(): void
}

type OnMail = (to: string) => void

const isBot = (address: string) => address.endsWith(`@${BOTS}`)

/** Takes 200 ms for each mail. */
export async function slowSmtp(
  onMail: OnMail,
  hang?: 'at RCPT TO' | 'after the content',
): Promise<StandIn> {
  const server = new SMTPServer({
    closeTimeout: 1,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS', 'AUTH'],
    onRcptTo({ address }, _session, done) {
      if (hang !== 'at RCPT TO' || !isBot(address)) done()
    },
    onData(stream, { envelope }, done) {
      const to = envelope.rcptTo[0]?.address ?? ''
      stream.on('error', () => {}).resume()
      if (hang === 'after the content' && isBot(to)) return
      void sleep(200).then(() => {
        onMail(to)
        done()
      })
    },
  }).on('error', () => {})
  const port = await freePort()
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return { url: `smtp://127.0.0.1:${port}`, close: () => server.close() }
}

/** Allows two requests a second, and refuses the bots' addresses. Or it never answers. */
export async function strictResend(onMail: OnMail, { hangs = false } = {}): Promise<StandIn> {
  let window = { start: -Infinity, used: 0 }
  function answer(url: string | undefined, body: string): [status: number, body: object] {
    const failure = (statusCode: number, name: string): [number, object] => [
      statusCode,
      { statusCode, name, message: name },
    ]
    if (performance.now() - window.start >= 1000) window = { start: performance.now(), used: 0 }
    if (++window.used > 2) return failure(429, 'rate_limit_exceeded')
    const recipients = [JSON.parse(body) as { to: string }].flat().map(({ to }) => to)
    const accepted = recipients.filter((to) => !isBot(to))
    accepted.forEach((to) => onMail(to))
    const data = accepted.map(() => ({ id: crypto.randomUUID() }))
    if (url === '/emails') return data[0] ? [200, data[0]] : failure(422, 'validation_error')
    const errors = recipients.flatMap((to, index) =>
      isBot(to) ? { index, message: 'Invalid' } : [],
    )
    return [200, { data, errors }]
  }
  const server = createServer((request, response) => {
    if (hangs) return
    void text(request).then((body) => {
      const [status, json] = answer(request.url, body)
      const headers = { 'ratelimit-remaining': Math.max(0, 2 - window.used), 'ratelimit-reset': 1 }
      response.writeHead(status, headers).end(JSON.stringify(json))
    })
  })
  return {
    url: `http://127.0.0.1:${await portOf(server)}`,
    close: () => server.close().closeAllConnections(),
  }
}
