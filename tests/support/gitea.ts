// A new Gitea for one test, with a local administrator named "keeper".
import { execFileSync } from 'node:child_process'
import { chownSync, writeFileSync } from 'node:fs'
import { onTestFinished } from 'vitest'
import { PASSWORD } from './driver'
import { tempDir } from './net'
import { daemon } from './services'

const NOBODY = 65534

export async function startGitea(url, settings = '') {
  const { path, remove } = tempDir()
  const basics = `
    WORK_PATH = ${path}
    [server]
    HTTP_ADDR = 127.0.0.1
    HTTP_PORT = ${new URL(url).port}
    ROOT_URL = ${url}/
    DISABLE_SSH = true
    OFFLINE_MODE = true
    [database]
    DB_TYPE = sqlite3
    PATH = ${path}/gitea.db
    SQLITE_JOURNAL_MODE = WAL
    [security]
    INSTALL_LOCK = true
    [cron.update_checker]
    ENABLED = false`
  writeFileSync(`${path}/app.ini`, `${basics}\n${settings}`)
  // It refuses to run as root.
  const as = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {}
  if (as.uid) for (const file of [path, `${path}/app.ini`]) chownSync(file, NOBODY, NOBODY)
  const env = { PATH: process.env.PATH, HOME: path, GITEA_WORK_DIR: path }
  const options = { ...as, cwd: path, env }
  const isUp = () => fetch(`${url}/api/healthz`).catch(() => false)
  const stop = await daemon('gitea', ['-c', 'app.ini', 'web'], isUp, {
    ...options,
    signal: 'SIGKILL',
  })
  onTestFinished(() => stop().then(remove))

  const gitea = {
    database: `${path}/gitea.db`,
    run(command, variables) {
      const script = `gitea() { command gitea -c app.ini "$@"; }\n${command}`
      execFileSync('/bin/sh', ['-c', script], { ...options, env: { ...env, ...variables } })
    },
    addUser: (name, flags = '') =>
      gitea.run(`gitea admin user create --username ${name} --email ${name}@example.com \
        --password '${PASSWORD}' --must-change-password=false ${flags}`),
    async api(method, route, body) {
      const authorization = `Basic ${btoa(`keeper:${PASSWORD}`)}`
      const headers = { authorization, 'content-type': 'application/json' }
      const init = { method, headers, body: JSON.stringify(body) }
      const response = await fetch(`${url}/api/v1${route}`, init)
      const text = await response.text()
      if (!response.ok) throw new Error(`Gitea answered ${response.status} for ${route}: ${text}`)
      return text && JSON.parse(text)
    },
    /** On its sign-in page. */
    async signIn(page, name) {
      await page.locator('#user_name').fill(name)
      await page.locator('#password').fill(PASSWORD)
      await page.getByRole('button', { name: 'Sign In', exact: true }).click()
      await page.waitForURL(({ pathname }) => pathname !== '/user/login')
    },
  }
  gitea.addUser('keeper', '--admin')
  return gitea
}
