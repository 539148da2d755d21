// The hook `onEvent`. The events themselves are tested in webhooks.test.ts.
import { afterEach, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { newKey } from '../support/api'
import { startApp } from '../support/app'
import { resetClock, skipAhead, travel } from '../support/clock'
import { useConfigs } from '../support/config'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { cli } from '../support/process'
import { receiver } from '../support/webhooks'

const configOf = useConfigs()
afterEach(resetClock)
const IN_COMMANDS = 'export default { hooks: { onEvent() { throw new Error("not here") } } }'

/** Starts an app whose hook records its `tries`, and as `events` those that `answer` lets pass. */
async function listening(settings) {
  const hook = { tries: [], events: [], answer: () => {} }
  async function onEvent(event) {
    hook.tries.push(event)
    await hook.answer(event)
    hook.events.push(event)
  }
  hook.settings = configOf({ hooks: { onEvent } })
  hook.received = async (count) => {
    await expect.poll(() => hook.events.length).toBe(count)
    return hook.events.map(({ type, data }) => [type, data])
  }
  const app = await startApp({ ...hook.settings, ...settings })
  const run = (...args) => cli(args, { ...app.env, ...configOf(IN_COMMANDS) })
  return { app, hook, run }
}

const eventRows = (app, where) =>
  app.read((tx) => tx.message.count({ where: { channel: 'hook', ...where } }))
const fail = () => Promise.reject(new Error('billing is down'))

test('the hook hears of a reset, a deletion, its take-back and the final erasure', async () => {
  const { app, hook } = await listening()
  const { email } = await app.signUp()
  const { client } = await app.logIn(email, PASSWORD)
  const { id } = await client.user()
  await client.fill('/account/delete', { email })
  await app.client().post((await app.mail(email, /deleted/)).link, { password: NEW_PASSWORD })
  const reset = await app.ask('/forgot-password', email)
  await reset.client.post(reset.link, { password: `${NEW_PASSWORD} again` })
  await reset.client.fill('/account/delete', { email })
  await hook.received(5)
  travel(8 * DAY)
  await app.restart()

  expect(await hook.received(6)).toEqual([
    ['user.created', expect.objectContaining({ id, email })],
    ['user.deleted', { id, email, restorable: true }],
    ['user.taken_back', { id, email }],
    ['user.signed_out', { id, email, everywhere: true }],
    ['user.deleted', { id, email, restorable: true }],
    ['user.deleted', { id, email, restorable: false }],
  ])
  expect(new Set(hook.events.map((event) => event.id)).size).toBe(6)
  expect(Object.keys(hook.events[0]).sort()).toEqual(['data', 'id', 'timestamp', 'type'])
})

test('events that need a query of their own come without a webhook too', async () => {
  const { app, hook } = await listening()
  const { client } = await app.signUp()
  const api = await newKey(app, '--scope', 'verify,users')
  await api.call('PATCH', `/users/${(await client.user()).id}`, { name: 'Grace' })
  await client.post('/logout')
  const to = newAddress()
  const { id } = (await api.start({ to })).body
  await api.check(id, (await app.mail(to)).code)
  expect((await hook.received(4)).slice(1)).toMatchObject([
    ['user.updated', { name: 'Grace' }],
    ['user.signed_out', { everywhere: false }],
    ['verification.approved', { id, approvedBy: 'code' }],
  ])
})

test.each([
  ['throws', fail, 'billing is down'],
  ['hangs', () => new Promise(() => setImmediate(() => skipAhead(5000))), 'more than 5 seconds'],
])(
  'an event whose hook %s comes again with its id, and affects neither others nor the webhook',
  async (_, misbehave, logged) => {
    const webhook = await receiver()
    const { app, hook, run } = await listening(webhook.settings)
    hook.answer = (event) => event.id === hook.tries[0].id && misbehave()
    const [first, second] = [await app.signUp(), await app.signUp()]
    expect(await hook.received(1)).toMatchObject([['user.created', { email: second.email }]])
    await expect.poll(() => eventRows(app, { status: 'queued', attempts: { gt: 0 } })).toBe(1)
    expect(app.log.join()).toMatch(new RegExp(`The hook onEvent failed: [^"]*${logged}`))
    expect((await run('outbox', 'hook')).stdout).toMatch(/user\.created +queued.*onEvent failed/)

    hook.answer = () => {}
    travel(MINUTE)
    await hook.received(2)
    expect(hook.events[1]).toEqual(hook.tries[0])
    expect(hook.events[1].data.email).toBe(first.email)
    await webhook.received(2)
    expect(webhook.tries).toHaveLength(2)
  },
)

test('a webhook that fails does not make the hook run again', async () => {
  const webhook = await receiver()
  webhook.answer = (response) => response.writeHead(500).end()
  const { app, hook } = await listening(webhook.settings)
  await app.signUp()
  await hook.received(1)
  webhook.answer = (response) => response.end()
  await webhook.received(1)
  expect(hook.tries).toHaveLength(1)
})

test('a server without the hook queues nothing, and leaves a command’s event for one that has it', async () => {
  const { app, hook, run } = await listening(configOf({}))
  const { email } = await app.signUp()
  expect(await eventRows(app)).toBe(0)
  await run('users', 'disable', email)
  await app.restart()
  expect(await eventRows(app, { status: 'queued', attempts: 0 })).toBe(1)

  await app.restart(hook.settings)
  expect(await hook.received(1)).toMatchObject([['user.disabled', { email }]])
})

test('a server that stops first hands over the events that wait', async () => {
  const { app, hook } = await listening()
  const api = await newKey(app, '--scope', 'users')
  let resume
  const held = new Promise((resolve) => (resume = resolve))
  hook.answer = () => held
  for (let i = 0; i < 3; i++) await api.call('POST', '/users', { email: newAddress() })
  const stopped = app.server.stop()
  setImmediate(resume)
  await stopped
  expect(hook.events).toHaveLength(3)
})

test('sessions revoke --all tells of every account once, and a later event does not wait for them', async () => {
  const { app, hook, run } = await listening(configOf({}))
  const { email } = await app.signUp()
  const data = Array.from({ length: 120 }, (_, i) => ({
    id: `user-${i}`,
    email: newAddress(),
    createdAt: new Date(),
  }))
  await app.write((tx) => tx.user.createMany({ data }))
  await run('sessions', 'revoke', '--all')
  await run('users', 'disable', email)
  await app.restart(hook.settings)

  const events = await hook.received(122)
  const signedOut = events.filter(([type, data]) => type === 'user.signed_out' && data.everywhere)
  expect(new Set(signedOut.map(([, data]) => data.id)).size).toBe(121)
  expect(events.slice(0, 3).map(([type]) => type)).toContain('user.disabled')
})
