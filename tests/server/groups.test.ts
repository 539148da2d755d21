import { expect, test } from 'vitest'
import { requireSession } from '~/http/guards'
import { useApp } from '../support/app'
import { cli } from '../support/process'

const app = useApp()
const groups = (...args) => cli(['groups', ...args], app.env)
const forward = (client, query = '', headers = {}) =>
  client.get(`/auth/forward${query}`, { follow: false, headers })

test('a change of groups shows at the next request, and a client cannot supply its own', async () => {
  const { email, client } = await app.signUp()
  const seen = async () => [
    JSON.parse((await client.get('/api/session')).html).groups,
    (await forward(client, '', { 'remote-groups': 'admin' })).headers.get('remote-groups'),
    (await forward(client, '?group=staff')).status,
  ]
  expect(await seen()).toEqual([[], '', 403])
  for (const name of ['Staff', 'staff', 'eng.core']) await groups('add', name, email.toUpperCase())
  expect(await seen()).toEqual([['eng.core', 'staff'], 'eng.core,staff', 200])
  expect((await client.get('/account')).text).toContain('eng.core and staff')
  expect((await groups('remove', 'staff', email, '--json')).json().groups).toEqual(['eng.core'])
  expect(await seen()).toEqual([['eng.core'], 'eng.core', 403])
})

test('only a whole name counts: one of a list, and each of several parameters', async () => {
  const { email, client } = await app.signUp()
  await groups('add', 'sales', email)
  const answers = {
    '?group=SALES': 200,
    '?redirect=1&group=ops,%20sales': 200,
    '?group=sales&group=ops': 403,
    '?group=sale': 403,
    '?group=sales2': 403,
    '?group=': 403,
    '?groups=ops': 403,
    '?redirect=1&group=ops': 403,
  }
  for (const [query, status] of Object.entries(answers))
    expect([query, (await forward(client, query)).status]).toEqual([query, status])
  expect((await forward(app.client(), '?group=sales')).status).toBe(401)
})

test('the refusal explains itself, names no identity header, and keeps text as text', async () => {
  const { email, client } = await app.signUp()
  const page = await forward(client, '?group=<b>ops', { 'x-original-url': `${app.url}/notes` })
  expect(page.text).toContain(`only for members of <b>ops, and ${email} is not one`)
  expect(page.headers.get('remote-user')).toBeNull()
  expect(page.dom.querySelector('.card-footer a').getAttribute('href')).toBe(
    `${app.url}/login?redirectTo=%2Fnotes`,
  )
})

test('requireSession lets in the group, refuses others, and sends the rest to sign in', async () => {
  const { email, client } = await app.signUp()
  await groups('add', 'board', email)
  const services = app.server.app
  const outcome = (sessionToken, group) => {
    const visitor = { sessionToken, t: services.languages.translator() }
    const args = { request: new Request(`${app.url}/notes`), context: { app: services, visitor } }
    return requireSession(args, { group }).then(
      (session) => session.groups,
      (response) => response.status,
    )
  }
  const token = client.cookies.get('countersign_session')
  expect(await outcome(token, 'board')).toEqual(['board'])
  expect(await outcome(token, ['ops', 'board'])).toEqual(['board'])
  for (const group of ['ops', '', []]) expect(await outcome(token, group)).toBe(403)
  expect(await outcome(undefined, 'board')).toBe(303)
})

test('the list has each member, and the next owner of an address inherits nothing', async () => {
  const { email, client } = await app.signUp()
  await groups('add', 'listed', email)
  expect((await groups('list', 'listed', '--json')).json()).toEqual([
    { name: 'listed', members: [{ id: (await client.user()).id, email }] },
  ])
  expect((await groups('list')).stdout).toMatch(new RegExp(`listed +${email}`))
  await (await app.logIn(email)).client.fill('/account/delete', { email })
  expect((await groups('list', 'listed')).stdout).toContain('no members')
  await cli(['users', 'delete', email], app.env)
  expect((await forward((await app.signUp({ email })).client, '?group=listed')).status).toBe(403)
})

test('a wrong name or account is an error that says why', async () => {
  const { email } = await app.signUp()
  for (const [args, words] of [
    [['add', 'a,b', email], 'letters, digits'],
    [['add', 'all', email], 'not a word such as'],
    [['add', 'staff', 'nobody@example.com'], 'no account'],
    [['remove', 'stafff', email], 'not in stafff'],
  ])
    expect(await groups(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(words) })
})
