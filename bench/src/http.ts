import { once } from 'node:events'
import { Agent, createServer, request, type IncomingHttpHeaders, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'

const agent = new Agent({ keepAlive: true, timeout: 4000 })

export interface Answer {
  status: number
  headers: IncomingHttpHeaders
  body: string
  /** What it set, as a Cookie header. */
  cookie: string
}

/** One request, to loopback and nowhere else. A body makes it a POST. */
export function call(
  port: number,
  path: string,
  headers: Record<string, string> = {},
  body?: string,
): Promise<Answer> {
  const method = body === undefined ? 'GET' : 'POST'
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, method, headers, agent }, (response) => {
      let text = ''
      response.on('data', (chunk: Buffer) => (text += chunk.toString()))
      response.on('end', () => {
        const cookie = (response.headers['set-cookie'] ?? [])
          .map((line) => line.split(';')[0])
          .join('; ')
        resolve({ status: response.statusCode ?? 0, headers: response.headers, body: text, cookie })
      })
    })
      .on('error', reject)
      .end(body)
  })
}

export function expectAnswer(answer: Answer, status: number, containing = ''): Answer {
  if (answer.status === status && answer.body.includes(containing)) return answer
  throw new Error(
    `Expected ${status} with "${containing}", got ${answer.status}: ${answer.body.slice(0, 300)}`,
  )
}

export async function portOf(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return (server.address() as AddressInfo).port
}

export async function freePort(): Promise<number> {
  const server = createServer()
  const port = await portOf(server)
  await once(server.close(), 'close')
  return port
}

export interface Sink {
  url: string
  /** The code in the next mail to this address, or '' if it has none. Call it before asking. */
  next(address: string): Promise<string>
  /** The link in the next mail to this address whose text matches. Call it before that is sent. */
  linkIn(address: string, pattern: RegExp): Promise<string>
}

/** Stands where Resend would, and accepts everything at once. */
export async function startSink(): Promise<Sink> {
  const waiting = new Map<string, (text: string) => void>()
  const server = createServer((incoming, response) => {
    // The console's overview checks the key, which it finds may only send.
    if (incoming.method === 'GET')
      return void response.writeHead(401).end('{"statusCode":401,"name":"restricted_api_key"}')
    let body = ''
    incoming.on('data', (chunk: Buffer) => (body += chunk.toString()))
    incoming.on('end', () => {
      const mails = [JSON.parse(body) as { to: string; text: string }].flat()
      const data = mails.map(() => ({ id: crypto.randomUUID() }))
      response.end(JSON.stringify(incoming.url === '/emails' ? data[0] : { data }))
      for (const { to, text } of mails) waiting.get(to)?.(text)
    })
  })
  server.keepAliveTimeout = 0
  const textOf = (address: string, pattern?: RegExp) =>
    new Promise<string>((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`No mail came for ${address}`)), 30_000)
      waiting.set(address, (text) => {
        if (pattern && !pattern.test(text)) return
        clearTimeout(timer)
        waiting.delete(address)
        resolve(text)
      })
    })
  return {
    url: `http://127.0.0.1:${await portOf(server.unref())}`,
    next: async (address) => /^\d{6}$/m.exec(await textOf(address))?.[0] ?? '',
    linkIn: async (address, pattern) =>
      /\/link\/\w+/.exec(await textOf(address, pattern))?.[0] ?? '',
  }
}
