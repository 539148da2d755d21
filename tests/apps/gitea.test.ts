import Database from 'better-sqlite3'
import { expect, test } from 'vitest'
import { startGitea } from '../support/gitea'
import { freePort } from '../support/net'
import { cli } from '../support/process'
import {
  addClientBy,
  enterPassword,
  openPage,
  recipe,
  shows,
  startCountersign,
} from '../support/recipes-for-apps'

test('Gitea registers people under their user names, follows a group, and drops a disabled one', async () => {
  const [app, git] = [await startCountersign(), `http://127.0.0.1:${await freePort()}`]
  const [addClient, settings, addSource] = recipe('Gitea', { auth: app.url, git })
  const credentials = addClientBy(addClient, app)
  const gitea = await startGitea(git, settings)
  gitea.run(addSource, credentials)

  const keeper = await openPage()
  await keeper.goto(`${git}/user/login`)
  await gitea.signIn(keeper, 'keeper')
  await keeper.goto(`${git}/-/admin/auths/1`)
  await keeper.getByText('Enable User Synchronization').click()
  await keeper.getByRole('button', { name: 'Update Authentication Source' }).click()
  await shows(keeper, 'has been updated')

  async function join(email) {
    await app.signUp({ email })
    const page = await openPage()
    await page.goto(`${git}/user/login`)
    await page.getByRole('link', { name: 'Sign in with countersign' }).click()
    await enterPassword(page, email)
    await page.waitForURL(`${git}/`)
    return page
  }
  const users = async () =>
    Object.fromEntries((await gitea.api('GET', '/admin/users')).map((user) => [user.email, user]))
  const ada = await join('ada@example.com')
  await join('admin@example.org')
  expect(await users()).toMatchObject({
    'ada@example.com': { login: expect.stringMatching(/^ada-\d{4}$/), is_admin: false },
    'admin@example.org': { login: expect.stringMatching(/^user-\d+$/), is_admin: false },
  })

  // Its sign-out leaves our session, so the next sign-in needs no password.
  await cli(['groups', 'add', 'gitea-admins', 'ada@example.com'], app.env)
  await ada.locator('#navbar .dropdown:has(.avatar)').click()
  await ada.getByText('Sign Out').click()
  await ada.getByRole('link', { name: 'Sign In' }).click()
  await ada.getByRole('link', { name: 'Sign in with countersign' }).click()
  await ada.waitForURL(`${git}/`)
  await ada.goto(`${git}/-/admin`)
  await shows(ada, 'Maintenance Operations')

  // An hour passes for Gitea, and its scheduled task runs.
  async function synchronise() {
    const database = new Database(gitea.database)
    const expired = () =>
      database.prepare(`SELECT * FROM external_login_user WHERE expires_at < '2001'`).all()
    database.exec(`UPDATE external_login_user SET expires_at = '2000-01-01 00:00:00'`)
    await gitea.api('POST', '/admin/cron/sync_external_users')
    const left = expired().filter((row) => row.refresh_token)
    database.close()
    return left
  }
  await ada.goto(`${app.url}/account`)
  await ada.getByRole('button', { name: 'Sign out', exact: true }).click()
  await shows(ada, 'Forgot')
  expect(await synchronise()).toEqual([])
  await ada.goto(`${git}/-/admin`)
  await shows(ada, 'Maintenance Operations')

  await cli(['users', 'disable', 'ada@example.com'], app.env)
  await synchronise()
  expect(await users()).toMatchObject({
    'ada@example.com': { active: false },
    'admin@example.org': { active: true },
  })
  await ada.reload()
  expect(await ada.content()).not.toContain('Maintenance Operations')

  await cli(['users', 'enable', 'ada@example.com'], app.env)
  await cli(['groups', 'remove', 'gitea-admins', 'ada@example.com'], app.env)
  const again = await openPage()
  await again.goto(`${git}/user/oauth2/countersign`)
  await enterPassword(again, 'ada@example.com')
  await again.waitForURL(`${git}/`)
  expect((await users())['ada@example.com']).toMatchObject({ active: true, is_admin: false })
})

test('people sign in with Gitea, until it suspends them', async () => {
  const [PORT, git] = [String(await freePort()), `http://127.0.0.1:${await freePort()}`]
  const auth = `http://localhost:${PORT}`
  const gitea = await startGitea(git)
  gitea.addUser('ada')
  const { client_id, client_secret } = await gitea.api('POST', '/user/applications/oauth2', {
    name: 'Countersign',
    confidential_client: true,
    redirect_uris: [`${auth}/sso/oidc/callback`],
  })
  const lines = recipe('Signing in with Gitea', { auth, git })[0]
    .replace('$CLIENT_ID', client_id)
    .replace('$CLIENT_SECRET', client_secret)
  const settings = lines.match(/.+/g).map((line) => line.split('='))
  const app = await startCountersign({ ...Object.fromEntries(settings), PORT })

  const page = await openPage()
  const press = (name) => page.getByRole('button', { name, exact: true }).click()
  await page.goto(`${auth}/login`)
  await press('Continue with Gitea')
  await gitea.signIn(page, 'ada')
  await press('Authorize Application')
  await page.getByLabel('code').fill((await app.mail('ada@example.com')).code)
  await page.waitForURL(`${auth}/account*`)
  await shows(page, 'ada@example.com')

  await press('Sign out')
  await press('Continue with Gitea')
  await page.waitForURL(`${auth}/account*`)

  const suspend = { login_name: 'ada', source_id: 0, prohibit_login: true }
  await gitea.api('PATCH', '/admin/users/ada', suspend)
  await page.reload()
  await press('Sign out')
  await press('Continue with Gitea')
  await shows(page, /prohibited/i)
})
