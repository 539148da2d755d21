import { afterAll, expect, test } from 'vitest'
import { startApp } from '~/countersign/testing'

const app = await startApp()
afterAll(app.stop)

const seatsOf = ({ id }) => app.db.read((tx) => tx.seat.findMany({ where: { userId: id } }))

async function inviteTo(owner, email) {
  const [{ workspaceId }] = await seatsOf(owner)
  await owner.browser.post(`/workspaces/${workspaceId}`, { email, role: 'member' })
  return { page: `/workspaces/${workspaceId}`, link: (await app.mail(email, /invited/)).link }
}

test('a member cannot delete the workspace, and a stranger cannot see it', async () => {
  const [owner, member] = [await app.signIn(), await app.signIn()]
  const { page, link } = await inviteTo(owner, member.email)
  expect((await member.browser.get(page)).status).toBe(404)
  expect((await member.browser.post(link)).url).toBe(app.url + page)
  expect((await member.browser.post(page, { intent: 'delete' })).status).toBe(404)
})

test('a workspace passes to a teammate when its owner is erased', async () => {
  const [owner, member] = [await app.signIn(), await app.signIn()]
  await member.browser.post((await inviteTo(owner, member.email)).link)
  await app.run('users', 'delete', owner.id)
  expect((await seatsOf(member)).map(({ role }) => role)).toEqual(['owner', 'owner'])
})

test('the download has the workspaces', async () => {
  const { browser } = await app.signIn({ fields: { company: 'Acme' } })
  const { workspaces } = await (await browser.post('/account/export.json')).json()
  expect(workspaces).toMatchObject([{ name: 'Acme', role: 'owner' }])
})
