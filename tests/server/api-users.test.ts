import { beforeAll, expect, test } from 'vitest'
import { newKey } from '../support/api'
import { useApp } from '../support/app'
import { newAddress, PASSWORD } from '../support/driver'

const app = useApp()
let api
beforeAll(async () => void (api = await newKey(app, '--scope', 'verify,users')))

test('the list pages through every account once, and shows no secret', async () => {
  const emails = ['a+b@example.com', 'josé@example.com', newAddress(), newAddress()]
  for (const email of emails) await app.signUp({ email })
  const pages = []
  for (let cursor = ''; cursor !== null; cursor = pages.at(-1).nextCursor)
    pages.push((await api.call('GET', `/users?limit=2&cursor=${cursor}`)).body)
  expect(pages.map(({ users }) => users.length)).toEqual([2, 2])
  expect(pages.flatMap(({ users }) => users.map(({ email }) => email)).sort()).toEqual(
    emails.sort(),
  )
  expect(JSON.stringify(pages)).not.toContain('argon2')

  for (const [query, count] of [
    ['A%2Bb@Example.com', 1],
    ['a+b@example.com', 1],
    ['c@example.com', 0],
  ])
    expect((await api.call('GET', `/users?email=${query}`)).body.users).toHaveLength(count)
  for (const query of ['limit=0', 'limit=many', 'cursor=%00', 'email=', 'page=2'])
    expect((await api.call('GET', `/users?${query}`)).status).toBe(400)
})

test('an invited account can be put in groups, signed out, disabled, enabled and deleted', async () => {
  const email = newAddress()
  const invite = () => api.call('POST', '/users/invitations', { email, language: 'fr' })
  expect(await invite()).toMatchObject({ status: 201, body: { email } })
  const { client } = await app
    .client()
    .post((await app.mail(email, /Invitation/)).link, { password: PASSWORD })
  expect(await invite()).toMatchObject({ status: 409, body: { code: 'address-taken' } })
  const path = `/users/${(await client.user()).id}`

  await api.call('PUT', `${path}/groups`, { groups: ['old', 'staff'] })
  const grouped = await api.call('PUT', `${path}/groups`, { groups: ['Staff', 'eng', 'staff'] })
  expect(grouped.body.groups).toEqual(['eng', 'staff'])
  expect((await api.call('PUT', `${path}/groups`, { groups: ['a,b'] })).status).toBe(400)
  expect((await client.get('/auth/forward')).headers.get('remote-groups')).toBe('eng,staff')

  await api.call('POST', `${path}/sign-out`)
  expect(await client.user()).toBeNull()
  expect((await api.call('POST', `${path}/disable`)).body.disabled).toBe(true)
  expect((await app.logIn(email)).status).toBe(403)
  expect((await api.call('POST', `${path}/enable`)).body.disabled).toBe(false)
  expect((await app.logIn(email)).path).toBe('/account')
  expect((await api.call('DELETE', path)).body.email).toBe(email)
  for (const method of ['GET', 'DELETE']) expect((await api.call(method, path)).status).toBe(404)
  expect((await app.logIn(email)).status).toBe(400)
})
