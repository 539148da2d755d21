// The library in a host: which requests it takes, how it starts and stops, and whom it believes.
import { execFile, execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { createServer as createTlsServer, request as requestTls } from 'node:https'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { inspect, promisify } from 'node:util'
import express from 'express'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createCountersign } from '../../build/app/library.js'
import { newAddress } from '../support/driver'
import { listenOn, startHost, startLibrary } from '../support/host'
import { eventually, freePort, tempDir } from '../support/net'
import { NO_CONFIG } from '../support/process'
import { playResend } from '../support/resend'
import { gate } from '../support/smtp'

const run = promisify(execFile)
const SITE = 'https://example.com'
const signupOf = (email) => ({ method: 'POST', body: new URLSearchParams({ email }) })

async function provider() {
  const resend = await playResend()
  onTestFinished(resend.close)
  return resend
}

async function publicSettings(others) {
  return { ...(await provider()).settings, APP_URL: `${SITE}/auth`, ...others }
}

describe('the handler', () => {
  test('leaves every request outside its path as it was', async () => {
    const { auth, env } = await startLibrary({ settings: { RATE_LIMIT_FORMS: 1 } })
    const url = await listenOn(env.PORT, (request, response) => {
      const before = [Object.keys(request), Object.keys(response), Object.getPrototypeOf(request)]
      auth.handler(request, response, async () => {
        expect([
          Object.keys(request),
          Object.keys(response),
          Object.getPrototypeOf(request),
        ]).toEqual(before)
        response.end(`${request.url} ${await request.toArray()}`)
      })
    })
    const paths = [
      '/',
      '/authors',
      '/auth.js',
      '/Auth/login',
      '/login',
      '/healthz',
      '/x/auth/login',
    ]
    for (const path of [...paths, '/assets/app.js', '/api/session', '/%zz?next=/auth']) {
      const response = await fetch(url + path, { method: 'POST', body: 'mine' })
      expect(await response.text()).toBe(`${path} mine`)
      expect([...response.headers.keys()]).toEqual([
        'connection',
        'content-length',
        'date',
        'keep-alive',
      ])
    }
  })

  test('works alone on a server, and below a mount point of its own path', async () => {
    const { auth, env } = await startLibrary()
    const alone = await listenOn(env.PORT, auth.handler)
    const mounted = await listenOn(0, express().use('/auth', auth.handler))
    for (const url of [alone, mounted]) {
      expect(await (await fetch(`${url}/auth/healthz`)).text()).toBe('ok\n')
      expect((await fetch(`${url}/healthz`)).status).toBe(404)
    }
  })

  test("keeps apart from a host's locals, and hands the request back for its log", async () => {
    const logged = []
    const mine = { form: 'mine', body: 'mine', outage: 'mine', log: 'mine' }
    const before = (app) =>
      app.use((request, response, next) => {
        Object.assign(response.locals, mine)
        response.on('finish', () =>
          logged.push([request.url, request.app === app, { ...response.locals }]),
        )
        next()
      })
    const { url } = await startHost({ before })
    expect((await fetch(`${url}/auth/login`)).status).toBe(200)
    await expect.poll(() => logged).toEqual([['/auth/login', true, mine]])
  })

  test("a host's CORS middleware does not open our answers to other sites", async () => {
    const before = (app) =>
      app.use((_, response, next) => next(void response.set('Access-Control-Allow-Origin', '*')))
    const { url } = await startHost({ before })
    const allowed = async (path) =>
      (await fetch(url + path)).headers.get('access-control-allow-origin')
    expect([await allowed('/mine'), await allowed('/auth/dev/inbox.json')]).toEqual(['*', null])
  })

  test('says what to move when a body parser has read the form', async () => {
    const { url, mails } = await startHost({ before: (app) => app.use(express.urlencoded()) })
    const email = newAddress()
    const plain = await fetch(`${url}/auth/signup`, signupOf(email))
    expect([plain.status, await plain.text()]).toEqual([
      500,
      expect.stringMatching(/Move auth.handler above/),
    ])
    const byScript = await fetch(`${url}/auth/signup?_data=routes/signup`, signupOf(email))
    expect((await byScript.json()).message).toMatch(/Move auth.handler above/)
    expect(await mails(email)).toEqual([])
  })

  test('works behind a parser that leaves the form alone', async () => {
    const { url, mail } = await startHost({ before: (app) => app.use(express.json()) })
    const email = newAddress()
    await fetch(`${url}/auth/signup`, { ...signupOf(email), redirect: 'manual' })
    expect((await mail(email)).link).toMatch(`${url}/auth/link/`)
  })

  test('without APP_URL, follows the port that the host listens on and no Host header', async () => {
    const { auth, options } = await startLibrary({ settings: { PORT: undefined } })
    expect(auth.url).toBe('http://localhost:3000/auth')
    const url = await listenOn(0, auth.handler)
    const curl = ['-s', '-H', 'Host: localhost:1', `${url}/auth/livez`]
    await run('curl', curl)
    expect(auth.url).toBe(`${url}/auth`)
    await fetch(`${await listenOn(0, auth.handler)}/auth/livez`)
    expect(auth.url).toBe(`${url}/auth`)

    await auth.close()
    const next = await createCountersign(options)
    onTestFinished(next.close)
    expect(next.url).toBe(`${url}/auth`)
    const moved = await listenOn(0, next.handler)
    await fetch(`${moved}/mine`)
    expect(next.url).toBe(`${moved}/auth`)
  })
})

describe('starting and stopping', () => {
  test('adds no listener to the process, and lets it end after close', async () => {
    const folder = tempDir()
    onTestFinished(folder.remove)
    const script = `
      const listeners = () => process.eventNames().map((name) => String(name) + process.listenerCount(name)).join()
      void process.stdout
      const before = listeners()
      const { createCountersign } = await import(${JSON.stringify(pathToFileURL('build/app/library.js'))})
      const auth = await createCountersign()
      await auth.api.startVerification({ to: 'ada@example.com' })
      await (await auth.fetch(new Request(auth.url + '/login'))).text()
      if (listeners() !== before) throw new Error(before + ' became ' + listeners())
      await auth.close()`
    const options = { cwd: folder.path, env: NO_CONFIG }
    const { stdout, stderr } = await run(
      process.execPath,
      ['--input-type=module', '-e', script],
      options,
    )
    expect([stdout, stderr]).toEqual([expect.stringContaining('inbox at /auth/dev/inbox'), ''])
    expect(existsSync(`${folder.path}/data/countersign.db`)).toBe(true)
  })

  test.each([
    [{}, /APP_URL: set it[^]*RESEND_API_KEY, SMTP_URL: set one/],
    [{ APP_URL: 'http://localhost:3000/auth' }, /needs these settings:\n {2}RESEND_API_KEY/],
    [{ RESEND_API_KEY: 're_x', MAIL_FROM: 'a@example.com' }, /APP_URL: set it[^\n]*$/],
  ])('in production, %j is refused before anything is written', async (settings, message) => {
    const folder = tempDir()
    onTestFinished(folder.remove)
    const DATA_DIR = `${folder.path}/data`
    const starting = startLibrary({ settings: { ...settings, DATA_DIR }, mode: 'production' })
    await expect(starting).rejects.toThrow(message)
    expect(existsSync(DATA_DIR)).toBe(false)
  })

  test("an APP_URL without a path is taken only where it cannot be the host's own", async () => {
    const PORT = String(await freePort())
    const root = `http://localhost:${PORT}`
    vi.stubEnv('APP_URL', root)
    await expect(startLibrary()).rejects.toThrow(`Set COUNTERSIGN_APP_URL=${root}/auth`)
    vi.stubEnv('COUNTERSIGN_APP_URL', root)
    const { url } = await startHost({ settings: { PORT } })
    expect((await fetch(`${url}/login`)).status).toBe(200)
  })

  test('in production there is no local inbox', async () => {
    const APP_URL = 'http://localhost/auth'
    const { url } = await startHost({
      settings: await publicSettings({ APP_URL }),
      mode: 'production',
    })
    expect((await fetch(`${url}/auth/login`)).status).toBe(200)
    for (const path of ['inbox', 'inbox.json'])
      expect((await fetch(`${url}/auth/dev/${path}`)).status).toBe(404)
  })

  test.each([
    [{ settings: { appUrl: SITE } }, /no setting named appUrl/],
    [{ settings: { NODE_ENV: 'test' } }, /no setting named NODE_ENV/],
    [{ APP_URL: SITE }, /takes settings and config, and not "APP_URL"/],
  ])('%j is refused by name', async (options, message) => {
    await expect(createCountersign(options)).rejects.toThrow(message)
  })

  test('close lets a request finish, sends its mail, and then answers 503', async () => {
    const resend = await provider()
    const { auth, url } = await startHost({ mailbox: resend })
    const email = newAddress()
    const sent = gate()
    const body = new ReadableStream({
      async start(stream) {
        stream.enqueue(Buffer.from('email='))
        await sent.wait()
        stream.enqueue(Buffer.from(email))
        stream.close()
      },
    })
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    const init = { method: 'POST', body, headers, duplex: 'half', redirect: 'manual' }
    const posting = fetch(`${url}/auth/signup`, init)
    await fetch(`${url}/auth/livez`).then(() => sleep(200))
    const closing = auth.close()
    await sleep(100).then(sent.open)
    await closing
    expect(resend.mails.map(({ to }) => to)).toEqual([email])
    expect((await posting).status).toBe(303)
    expect((await fetch(`${url}/auth/login`)).status).toBe(503)
    await expect(auth.getSession(new Headers())).rejects.toThrow(/not running/)
  })

  test('a hot reload replaces the instance, also for the old object, and loses no request', async () => {
    const resend = await provider()
    const { auth, options, url } = await startHost({ mailbox: resend })
    const reload = (APP_NAME) =>
      createCountersign({ ...options, settings: { ...options.settings, APP_NAME } })
    const emails = Array.from({ length: 12 }, () => newAddress())
    const posts = emails.map(async (email, index) => {
      await sleep(index * 10)
      return (await fetch(`${url}/auth/signup`, { ...signupOf(email), redirect: 'manual' })).status
    })
    const [, newest] = await Promise.all([reload('Second'), reload('Third')])
    expect(new Set(await Promise.all(posts))).toEqual(new Set([303]))
    await auth.close()
    expect(await (await fetch(`${url}/auth/login`)).text()).toContain('Third')
    await newest.close()
    expect(resend.mails.map(({ to }) => to).sort()).toEqual(emails.sort())
    await expect(auth.getSession(new Headers())).rejects.toThrow(/not running/)
  })

  test('a reload with a mistake fails, and leaves the old instance running', async () => {
    const { options, url } = await startHost()
    await expect(createCountersign({ ...options, config: { hooks: 1 } })).rejects.toThrow(/hooks/)
    expect((await fetch(`${url}/auth/login`)).status).toBe(200)
  })
})

describe("the visitor's address", () => {
  const post = (index) => ({
    ...signupOf(newAddress()),
    headers: { 'x-forwarded-for': `203.0.113.${index}` },
    redirect: 'manual',
  })
  async function statuses(send) {
    return [(await send(post(1))).status, (await send(post(2))).status]
  }
  const [APART, TOGETHER] = [
    [303, 303],
    [303, 429],
  ]

  test.each([
    [{}, APART],
    [{ TRUST_PROXY: 0 }, TOGETHER],
    [{ APP_URL: 'http://example.com/auth' }, TOGETHER],
  ])('with %j, visitors behind a proxy on this machine get %j', async (given, expected) => {
    const { url } = await startHost({
      settings: await publicSettings({ RATE_LIMIT_FORMS: 1, ...given }),
    })
    expect(await statuses((init) => fetch(`${url}/auth/signup`, init))).toEqual(expected)
  })

  test('a host that serves https itself does not believe X-Forwarded-For', async () => {
    const { auth } = await startLibrary({ settings: await publicSettings({ RATE_LIMIT_FORMS: 1 }) })
    const folder = tempDir()
    onTestFinished(folder.remove)
    const command =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -keyout key -out cert'
    execFileSync('openssl', command.split(' '), { cwd: folder.path, stdio: 'ignore' })
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(`${folder.path}/${name}`))
    const port = await freePort()
    await listenOn(port, auth.handler, (listener) => createTlsServer({ key, cert }, listener))
    const send = ({ method, body, headers }) =>
      new Promise((resolve) => {
        const type = { 'content-type': 'application/x-www-form-urlencoded' }
        requestTls(`https://localhost:${port}/auth/signup`, {
          method,
          ca: cert,
          headers: { ...headers, ...type },
        })
          .on('response', (response) => resolve({ status: response.resume().statusCode }))
          .end(String(body))
      })
    expect(await statuses(send)).toEqual(TOGETHER)
  })

  test.each([
    [{}, '198.51.100.7', TOGETHER],
    [{}, '2001:db8::7', TOGETHER],
    [{}, '::ffff:10.0.0.7', APART],
    [{ TRUST_PROXY: 1 }, '198.51.100.7', APART],
    [{ TRUST_PROXY: 1 }, undefined, APART],
  ])('auth.fetch with %j and the ip %s gives %j', async (given, ip, expected) => {
    const { auth } = await startLibrary({
      settings: await publicSettings({ RATE_LIMIT_FORMS: 1, ...given }),
    })
    const send = (init) => auth.fetch(new Request(`${SITE}/auth/signup`, init), { ip })
    expect(await statuses(send)).toEqual(expected)
  })

  test('auth.fetch on a public site refuses to guess the address', async () => {
    const { auth } = await startLibrary({ settings: await publicSettings() })
    const request = new Request(`${SITE}/auth/login`)
    await expect(auth.fetch(request)).rejects.toThrow(/\{ ip \}.*TRUST_PROXY/)
    await expect(auth.fetch(request, { ip: '1.2.3.4, 5.6.7.8' })).rejects.toThrow(/one IP address/)
  })
})

describe('auth.fetch', () => {
  test('serves pages, large files, cookies and refusals, and nothing outside the path', async () => {
    const { auth } = await startLibrary()
    const get = (path, init) => auth.fetch(new Request(new URL(path, auth.url), init))
    const page = await get('/auth/signup?lang=de')
    expect(page.headers.getSetCookie()).toHaveLength(2)
    const script = /\/assets\/[\w.-]*entry.client[\w.-]+\.js/.exec(await page.text())[0]
    const file = await get(`/auth${script}`, { headers: { 'accept-encoding': 'gzip, br' } })
    expect(Buffer.from(await file.arrayBuffer())).toEqual(readFileSync(`build/client${script}`))
    const again = await get(`/auth${script}`, {
      headers: { 'if-none-match': file.headers.get('etag') },
    })
    expect(again.status).toBe(304)
    expect((await get('/auth/login', { method: 'HEAD' })).status).toBe(200)
    expect((await get('/auth/logout', { method: 'POST' })).status).toBe(303)
    expect((await get('/auth/signup', signupOf('a'.repeat(1e6)))).status).toBe(413)
    const elsewhere = await get('/login')
    expect([elsewhere.status, elsewhere.headers.has('set-cookie')]).toEqual([404, false])
  })

  test('prints no cookie and no link when a body breaks off', async () => {
    const { auth } = await startLibrary()
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {})
    onTestFinished(() => printed.mockRestore())
    const body = new ReadableStream({ pull: (stream) => stream.error(new Error('Broken off')) })
    const init = { method: 'POST', body, duplex: 'half', headers: { cookie: 'session=secret' } }
    const response = await auth.fetch(new Request(`${auth.url}/link/secret`, init), { ip: '::1' })
    expect(response.status).toBeGreaterThanOrEqual(400)
    expect(inspect(printed.mock.calls, { depth: 9 })).not.toContain('secret')
  })

  test('without an address, shows the local inbox only to the printed link', async () => {
    const { auth } = await startLibrary()
    const printed = vi.spyOn(console, 'log').mockImplementation(() => {})
    const { isTTY } = process.stdout
    process.stdout.isTTY = true
    onTestFinished(() => {
      process.stdout.isTTY = isTTY
      printed.mockRestore()
    })
    const get = (url, headers, ip) => auth.fetch(new Request(url, { headers }), { ip })
    const inbox = `${auth.url}/dev/inbox.json`
    expect((await get(inbox, {}, '127.0.0.1')).status).toBe(200)
    expect((await get(inbox, {}, '::ffff:127.0.0.1')).status).toBe(200)
    expect(printed).not.toHaveBeenCalled()
    expect((await get(inbox, {}, '192.168.0.9')).status).toBe(404)
    expect((await get(inbox, {}, '::ffff:192.168.0.9')).status).toBe(404)
    expect((await get(inbox, { 'x-forwarded-for': '127.0.0.1' })).status).toBe(404)
    expect((await get(`${inbox}?key=guess`, { cookie: 'countersign_inbox=guess' })).status).toBe(
      404,
    )
    const link = await eventually(
      'the link',
      () => /http\S+key=\S+/.exec(printed.mock.calls.join())?.[0],
    )
    const cookies = (await get(link)).headers.getSetCookie().map((line) => line.split(';')[0])
    expect((await get(inbox, { cookie: cookies.join('; ') })).status).toBe(200)
  })
})
