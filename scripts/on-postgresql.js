// Reads tests/on-postgresql.json, which names the files of tests/server that also run on PostgreSQL.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './steps.js'

const LIST = 'tests/on-postgresql.json'

/**
 * Returns the names without folder and ending. In the list, `fixture*` stands for every name that
 * starts with "fixture".
 * @returns {string[]}
 */
export function namedForPostgresql() {
  const names = readdirSync(join(root, 'tests/server')).map((file) => file.replace('.test.ts', ''))
  /** @type {Record<string, string[]>} */
  const groups = JSON.parse(readFileSync(join(root, LIST), 'utf8'))
  return Object.values(groups)
    .flat()
    .flatMap((entry) => {
      const found = names.filter((name) =>
        entry.endsWith('*') ? name.startsWith(entry.slice(0, -1)) : name === entry,
      )
      if (found.length === 0) throw new Error(`${LIST}: tests/server has no file "${entry}".`)
      return found
    })
}
