import { tables } from '~/db/copy'

/** Budgets, which a refused step may change, and the mail queue, which the worker changes. */
const MAY_CHANGE = ['charge', 'message', 'inboxMessage']

/** Every row that a refused step must leave alone. Sessions note their last use in the background. */
export function storedState(app) {
  return app.read(async (tx) => {
    const state = {}
    for (const table of tables.filter((name) => !MAY_CHANGE.includes(name))) {
      const omit = table === 'session' ? { lastUsedAt: true } : undefined
      state[table] = await tx[table].findMany({ omit, orderBy: { id: 'asc' } })
    }
    return { ...state, messages: await tx.message.count() }
  })
}
