// What an app's own routes can rely on in a transaction, on either engine.
import { beforeEach, expect, test } from 'vitest'
import { useApp } from '../support/app'

const app = useApp()
const add = (tx, id) => tx.charge.create({ data: { id, budget: 'own', createdAt: new Date() } })
const stored = async () =>
  (await app.read((tx) => tx.charge.findMany({ orderBy: { id: 'asc' } }))).map(({ id }) => id)
const failAfter = (id) => (inner) => add(inner, id).then(() => Promise.reject(new Error('no')))

beforeEach(() => app.write((tx) => tx.charge.deleteMany()))

test.each(['write', 'read'])(
  'in a %s, a nested transaction that throws is undone',
  async (kind) => {
    await app[kind](async (tx) => {
      await add(tx, 'a')
      await expect(tx.$transaction(failAfter('b'))).rejects.toThrow('no')
      expect(await tx.$transaction(async (inner) => (await add(inner, 'c')).id)).toBe('c')
    })
    expect(await stored()).toEqual(['a', 'c'])
  },
)

test('a list of queries is undone together, and the outer transaction carries on', async () => {
  await app.write(async (tx) => {
    const results = await tx.$transaction([add(tx, 'a'), tx.charge.count()])
    expect(results).toMatchObject([{ id: 'a' }, 1])
    await expect(tx.$transaction([add(tx, 'b'), add(tx, 'a')])).rejects.toMatchObject({
      code: 'P2002',
    })
    await add(tx, 'c')
  })
  expect(await stored()).toEqual(['a', 'c'])
})

test('each level undoes only its own work and what is inside it', async () => {
  await app.write(async (tx) => {
    await tx.$transaction(async (middle) => {
      await add(middle, 'a')
      await expect(middle.$transaction(failAfter('b'))).rejects.toThrow('no')
    })
    const undone = tx.$transaction(async (middle) => {
      await middle.$transaction((inner) => add(inner, 'c'))
      await failAfter('d')(middle)
    })
    await expect(undone).rejects.toThrow('no')
  })
  expect(await stored()).toEqual(['a'])
})

test('a nested transaction is undone with an outer one that is refused', async () => {
  await app.write(async (tx) => {
    await tx.$transaction((inner) => add(inner, 'a'))
    return { ok: false, reason: 'expired' }
  })
  expect(await stored()).toEqual([])
})

test('of two nested transactions at once, the second is refused', async () => {
  await app.write(async (tx) => {
    const first = tx.$transaction((inner) => add(inner, 'a'))
    await expect(tx.$transaction(failAfter('b'))).rejects.toThrow('one after another')
    await first
  })
  expect(await stored()).toEqual(['a'])
})
