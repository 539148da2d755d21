// Runs the hosts in examples/ with the packed package, and uses them in Chromium.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, readFileSync } from 'node:fs'
import { chromium, expect as expectInBrowser } from '@playwright/test'
import { expect, onTestFailed, onTestFinished } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { NEW_PASSWORD, newAddress, PASSWORD, readMail } from './driver'
import { dataDir, eventually, freePort } from './net'
import { env, run } from './package'
import { playSmtp } from './smtp'
import { passOn, startWeb } from './web'

/** A development server compiles each page at its first request. */
const PATIENCE = 120_000
const SITE = 'https://shop.example'
const see = expectInBrowser.configure({ timeout: PATIENCE })

/** Copies an example into a folder, and installs it by the line in its README. */
export async function installExample(name, cwd, tarball, ...morePackages) {
  const files = await run(`examples/${name}`, 'git', 'ls-files', '-co', '--exclude-standard')
  for (const file of files.trim().split('\n')) cpSync(`examples/${name}/${file}`, `${cwd}/${file}`)
  const [line] = /^npm install .*\.tgz$/m.exec(readFileSync(`${cwd}/README.md`, 'utf8'))
  await run(cwd, 'sh', '-c', [line.replace(/\S+\.tgz/, tarball), ...morePackages].join(' '))
}

/** Runs a line of shell that starts a host, until the test ends. `$port` in it is a free port. */
async function startHost(cwd, line, settings) {
  const port = await freePort()
  const data = dataDir()
  const options = { cwd, env: { ...env, ...settings, DATA_DIR: data.path }, detached: true }
  const child = spawn('sh', ['-c', line.replace('$port', port)], options)
  const closed = once(child, 'close')
  const host = { port, output: '' }
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (host.output += chunk))
  onTestFailed(() => console.error(host.output))
  onTestFinished(async () => {
    // The minus sign names the whole group: npm, the host and its workers.
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL')
    await closed
    data.remove()
  })
  const answers = () => {
    if (child.exitCode !== null) throw new Error('The host has ended.')
    return fetch(`http://localhost:${port}`).catch(() => false)
  }
  expect((await eventually('the host to start', answers, PATIENCE)).status).toBe(200)
  return host
}

async function openPage(baseURL, args) {
  const browser = await chromium.launch({ executablePath: await findChromium(), args })
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ baseURL })
  page.setDefaultTimeout(PATIENCE)
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (line) => {
    const { url } = line.location()
    if (line.type() === 'error' && url !== `${baseURL}/favicon.ico`)
      problems.push(`${line.text()} (${url})`)
  })
  return { page, problems }
}

/** Starts a host with nothing set. The mail is read in the local inbox, as a developer would. */
export async function inDevelopment(cwd, line, settings) {
  const host = await startHost(cwd, line, settings)
  const origin = `http://localhost:${host.port}`
  let inbox = `${origin}/auth/dev/inbox.json?`
  const needsKey = !(await fetch(inbox)).ok
  if (needsKey) {
    const printed = () => /\/auth\/dev\/inbox\?(key=\S+)/.exec(host.output)
    inbox += (await eventually('the link to the inbox', printed))[1]
  }
  const mails = async () => (await (await fetch(inbox)).json()).reverse().map(readMail)
  return { host, origin, mails, needsKey, ...(await openPage(origin)) }
}

/** Starts a host with APP_URL and a mail server, behind a proxy that serves https. */
export async function inProduction(cwd, line, settings) {
  const smtp = await playSmtp()
  onTestFinished(smtp.close)
  const host = await startHost(cwd, line, {
    APP_URL: `${SITE}/auth`,
    ...smtp.settings,
    ...settings,
  })
  const web = await startWeb({
    [new URL(SITE).hostname](request, response) {
      request.headers['x-forwarded-for'] = '192.0.2.1'
      request.headers['x-forwarded-proto'] = 'https'
      passOn(`http://localhost:${host.port}`, request, response)
    },
  })
  onTestFinished(web.close)
  const mails = async () => smtp.mails.map(readMail)
  return { host, origin: SITE, mails, ...(await openPage(SITE, web.chromiumFlags)) }
}

/** The steps of one person. Each way of signing in starts and ends at the host's dashboard. */
function visitor({ page, origin, mails }) {
  const email = newAddress()
  const press = (name) => page.getByRole('button', { name, exact: true }).click()
  const follow = (name) => page.getByRole('link', { name, exact: true }).click()
  const fill = (label, value) => page.getByLabel(label, { exact: true }).fill(value)
  const heading = (name) => see(page.getByRole('heading', { level: 1, name })).toBeVisible()
  const mailsAbout = async (subject) =>
    (await mails()).filter((mail) => mail.to === email && subject.test(mail.subject))

  /** Waits for React, so that a click is a navigation of its router. */
  const hydrated = () =>
    page.waitForFunction(() => {
      const main = document.querySelector('main')
      if (!main) return true
      return window.next?.router || Object.keys(main).some((key) => key.startsWith('__react'))
    })

  async function askForMail(link, subject) {
    const before = (await mailsAbout(subject)).length
    await page.goto('/')
    await hydrated()
    await follow('Dashboard')
    await heading('Sign in')
    await hydrated()
    await page.getByRole('link', { name: link }).click()
    await page.waitForURL((url) => url.pathname !== '/auth/login')
    await see(page.getByLabel('Password', { exact: true })).toBeHidden()
    await fill('Email address', email)
    await page.keyboard.press('Enter')
    await heading('Check your inbox')
    return eventually(`${subject}`, async () => (await mailsAbout(subject))[before], PATIENCE)
  }

  async function expectDashboard() {
    await see(page).toHaveURL(`${origin}/dashboard`)
    await see(page.getByText(email)).toBeVisible()
  }

  return {
    mailsAbout,
    async signUp() {
      const { code } = await askForMail('Sign up', /sign-up code/)
      await fill('6-digit code', code)
      await fill('Password', PASSWORD)
      await press('Create account')
      await expectDashboard()
    },
    async useMagicLink() {
      await page.goto((await askForMail('Email me a sign-in link', /sign-in code/)).link)
      await expectDashboard()
    },
    async resetPassword() {
      await page.goto((await askForMail('Forgot it?', /reset code/)).link)
      await hydrated()
      await fill('New password', NEW_PASSWORD)
      await press('Save password')
      await expectDashboard()
    },
    async signOut() {
      await page.goto('/')
      await press('Sign out')
      await see(page.getByRole('link', { name: 'Sign in' })).toBeVisible()
      await see(page).toHaveURL(`${origin}/`)
    },
  }
}

export async function expectJourneysToPass(site) {
  const person = visitor(site)
  await person.signUp()
  await person.signOut()
  await person.useMagicLink()

  // A framework may redirect a trailing slash, or take `?index` out of the URL of a form.
  await site.page.goto('/auth/')
  await see(site.page).toHaveURL(`${site.origin}/auth/account`)
  const postToIndex = () =>
    fetch('/auth/account?index', {
      method: 'POST',
      body: new URLSearchParams({ intent: 'disconnect', id: 'none' }),
    }).then(({ url }) => url)
  expect(await site.page.evaluate(postToIndex)).toContain('done=disconnected')

  await person.signOut()
  await person.resetPassword()
  await person.signOut()
  expect(site.problems).toEqual([])
  expect(site.host.output).not.toMatch(/(?<!Future Flag )warning|error|"level":"warn"/i)
  return person
}
