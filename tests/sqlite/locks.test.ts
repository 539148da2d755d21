// Locks do nothing on SQLite. These tests notice a missing one all the same.
import { expect, test } from 'vitest'
import { findUser, findUserEvenIfDeleted, updateUser, userIdOf } from '~/accounts/users'
import { GuessBudget } from '~/verification/guess-budget'
import { endCodes } from '~/verification/pending'
import { checkSendAllowed } from '~/verification/send-budget'
import { useApp } from '../support/app'
import { newAddress } from '../support/driver'

const app = useApp()

const takers = {
  'finding an account by id': (tx, { id }) => findUser(tx, { id }),
  'finding an account by address': (tx, { email }) => findUser(tx, { email }),
  'finding an account that may be deleted': (tx, { id }) => findUserEvenIfDeleted(tx, { id }),
  "finding an account's id": (tx, { email }) => userIdOf(tx, email),
  'changing an account': (tx, user) => updateUser(tx, user, { name: 'Ada' }),
  'finding a session': (tx, { token }) => app.server.app.sessions.find(tx, token),
  'reading the guess budget': (tx, { topic }) => GuessBudget.of(tx, topic),
  'reading the send budget': (tx, { topic }) => checkSendAllowed(tx, topic),
  'ending codes': (tx, { email }) => endCodes(tx, { target: email }),
  'spending a code': (tx, { topic }) =>
    app.server.app.verifier.spend(tx, { issued: { ...topic, id: 'gone' } }),
}

async function locksTakenBy(work) {
  const taken = []
  await app.write((tx) => {
    tx.$lock = async (key) => void taken.push(key)
    return work(tx)
  })
  return taken
}

test.each(Object.keys(takers))('%s takes the lock of its address', async (name) => {
  const { email, client } = await app.signUp()
  const account = {
    ...(await client.user()),
    token: client.cookies.get('countersign_session'),
    topic: { purpose: 'sign-in', target: email, subject: null },
  }
  expect(await locksTakenBy((tx) => takers[name](tx, account))).toEqual([email])
})

test('an address is locked also while it has no account', async () => {
  const email = newAddress()
  expect(await locksTakenBy((tx) => findUser(tx, { email }))).toEqual([email])
})

test('every server test fails if a transaction changes an account without its lock', async () => {
  const { id, email } = await (await app.signUp()).client.user()
  const { db, sessions } = app.server.app
  await db.write((tx) => tx.user.update({ where: { id }, data: { name: 'A' } }), { lock: email })
  expect(app.missingLocks).toEqual([])
  await db.write((tx) => sessions.end(tx, id), { lock: newAddress() })
  expect(app.missingLocks.splice(0)).toEqual([
    expect.stringContaining(`DELETE Session without the lock of ${email}`),
  ])
})
